//! Keeping the copy of unsaved edits up to date, and offering those of earlier sittings.

use anyhow::{Context, Result};

use super::state::Console;

impl Console {
    /// From now on keeps a copy of unsaved edits, and offers those of earlier sittings.
    pub fn start_recovery(&mut self) {
        self.recovery.is_on = true;
        self.offer_recovery();
    }

    pub(super) fn offer_recovery(&mut self) {
        if self.recovery.is_on && !self.recovery.on_offer(&self.document.source).is_empty() {
            let title = self.document.source.title();
            self.output.warn(&format!("{title} has unsaved edits from before: `recover` brings them back, `recover discard` drops them"));
        }
    }

    /// What to say on leaving a scene whose edits are unsaved.
    pub(super) fn farewell(&self) -> Option<String> {
        let title = self.document.source.title();
        self.recovery
            .copy
            .as_ref()
            .map(|_| format!("the unsaved edits to {title} are kept: open it again and `recover`"))
    }

    /// Brings the copy up to date, unless an edit is still under way.
    pub(super) fn protect_edits(&mut self) {
        let undo = &self.document.undo;
        if !self.recovery.is_on
            || undo.revision == self.recovery.revision
            || undo.is_in_gesture()
            || !self.tweens.is_empty()
        {
            return;
        }
        self.recovery.revision = undo.revision;
        if let Err(error) = self.write_copy() {
            self.recovery.is_on = false;
            self.recovery.copy = None;
            self.output.warn(&format!("unsaved edits will not outlive this run: {error:#}"));
        }
    }

    fn write_copy(&mut self) -> Result<()> {
        if !self.has_unsaved_edits() {
            self.recovery.forget();
            return Ok(());
        }
        let text = self.document.spell_standalone(self.scene(), &self.recovery.folder)?;
        self.recovery.write(&self.document.source, &text)
    }

    pub(super) fn discard_recovery(&mut self) -> Result<()> {
        for copy in self.recovery.on_offer(&self.document.source) {
            std::fs::remove_file(&copy).with_context(|| format!("cannot delete `{}`", copy.display()))?;
        }
        Ok(())
    }
}
