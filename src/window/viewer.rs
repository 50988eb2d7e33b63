//! An open window: what each event does, and when a frame is drawn. At rest, none is.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use winit::event::{Ime, WindowEvent};
use winit::event_loop::{ControlFlow, EventLoopProxy};
use winit::window::Window;

use super::busy::BusySign;
use super::keyboard::Keyboard;
use super::overlay::Overlay;
use super::pointer::Pointer;
use super::watch::{FileChanged, Watcher};
use crate::console::Console;
use crate::console::syntax::quoted;
use crate::{files, progress};

/// The seconds that the first frame after a rest is taken to last.
const FIRST_STEP: f32 = 1.0 / 60.0;
/// After a stall, time goes on from where it was.
const MAX_STEP: f32 = 0.5;
/// A draft is drawn again only for so many steps of progress, which leaves a software driver's cores to the bake.
const DRAFT_STEPS: f32 = 5.0;
const DRAFT_POLL: Duration = Duration::from_millis(50);

pub struct Viewer {
    pub console: Console,
    pub overlay: Overlay,
    pub keyboard: Keyboard,
    pub pointer: Pointer,
    pub watcher: Watcher,
    pub window: Arc<Window>,
    pub busy: BusySign,
    /// Whether the picture is older than what it shows.
    pub is_stale: bool,
    is_covered: bool,
    /// When the last frame began, unless the window has rested since.
    last_frame: Option<Instant>,
    /// The title, the revision and the console's state that the window was last brought in line with.
    shown: (String, u64, bool),
    shown_progress: Option<(&'static str, u32)>,
}

impl Viewer {
    pub fn new(
        window: Arc<Window>,
        console: Console,
        waker: EventLoopProxy<FileChanged>,
        busy: BusySign,
    ) -> Self {
        Self {
            overlay: Overlay::new(&console, window.scale_factor() as f32),
            console,
            keyboard: Keyboard::default(),
            pointer: Pointer::default(),
            watcher: Watcher::new(waker),
            window,
            busy,
            is_stale: true,
            is_covered: false,
            last_frame: None,
            shown: Default::default(),
            shown_progress: None,
        }
    }

    pub fn handle(&mut self, event: WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => return self.draw(),
            WindowEvent::CursorMoved { position, .. } => {
                self.move_pointer(position.cast::<f32>().into());
                return Ok(());
            }
            WindowEvent::ModifiersChanged(modifiers) => self.keyboard.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => self.key(&event),
            WindowEvent::Ime(Ime::Commit(text)) => self.type_text(&text),
            WindowEvent::MouseInput { button, state, .. } if state.is_pressed() => self.press(button),
            WindowEvent::MouseInput { button, .. } => self.release(button),
            WindowEvent::MouseWheel { delta, .. } => self.wheel(delta),
            WindowEvent::PinchGesture { delta, .. } => {
                self.console.navigate(&format!("camera dolly {}", (-delta).exp()))
            }
            WindowEvent::Touch(touch) => self.touch(touch),
            WindowEvent::DroppedFile(file) => self.console.submit(&command_for(&file)),
            WindowEvent::Focused(false) => self.let_go(),
            WindowEvent::Resized(size) if size.width > 0 && size.height > 0 => {
                self.console.engine.resize(size.into())
            }
            WindowEvent::ScaleFactorChanged { scale_factor, .. } => self.overlay.rescale(scale_factor as f32),
            WindowEvent::Occluded(is_covered) => self.is_covered = is_covered,
            WindowEvent::CloseRequested => self.console.has_quit = true,
            _ => return Ok(()),
        }
        self.is_stale = true;
        Ok(())
    }

    /// Asks for a frame if one is needed, and says how long the event loop may sleep.
    pub fn plan(&mut self) -> ControlFlow {
        let now = Instant::now();
        if self.watcher.due.take_if(|due| *due <= now).is_some() {
            self.console.notice_changes();
        }
        self.is_stale |= self.overlay.listen(&mut self.console, now);
        self.follow_document();
        let shows_draft = self.console.engine.shows_draft();
        let progress =
            progress::current().filter(|_| shows_draft).map(|it| (it.name, (it.share * DRAFT_STEPS) as u32));
        self.is_stale |= std::mem::replace(&mut self.shown_progress, progress) != progress;
        if self.is_visible() && (self.is_stale || self.is_moving()) {
            self.window.request_redraw();
        } else {
            self.last_frame = None;
        }
        let alarms = [self.watcher.due, self.overlay.next_change(), shows_draft.then(|| now + DRAFT_POLL)];
        alarms.into_iter().flatten().min().map_or(ControlFlow::Wait, ControlFlow::WaitUntil)
    }

    pub fn close(mut self) -> Result<()> {
        self.console.end_gesture();
        self.console.take_leave();
        self.console.engine.finish()
    }

    fn is_visible(&self) -> bool {
        let size = self.window.inner_size();
        !self.is_covered && size.width > 0 && size.height > 0
    }

    fn is_moving(&self) -> bool {
        !self.console.is_at_rest()
            || self.overlay.is_moving(&self.console)
            || self.keyboard.is_flying()
            || self.pointer.is_ahead_of_brush()
    }

    fn draw(&mut self) -> Result<()> {
        if !self.is_visible() {
            return Ok(());
        }
        let now = Instant::now();
        let interval = self.last_frame.replace(now).map(|last| (now - last).as_secs_f32());
        let seconds = interval.unwrap_or(FIRST_STEP).min(MAX_STEP);
        self.console.work();
        self.follow_pointer();
        self.update_label();
        self.fly(seconds);
        self.overlay.listen(&mut self.console, now);
        let size = self.window.inner_size().cast::<f32>().into();
        let quads = self.overlay.draw(&self.console, &self.pointer, size, seconds);
        self.console.engine.set_overlay(quads);
        self.console.frame(seconds)?;
        self.overlay.meter.record(interval, self.console.engine.stats());
        let caption = self.console.caption()?;
        let is_caption_old = std::mem::replace(&mut self.overlay.caption, caption) != self.overlay.caption;
        self.is_stale = self.finish_preparing() || is_caption_old;
        Ok(())
    }

    /// Keeps the title, the watched files and the input method in line with the scene and the console.
    fn follow_document(&mut self) {
        let mark = if self.console.has_unsaved_edits() { "*" } else { "" };
        let title = format!("{}{mark} - graftal", self.console.document.source.title());
        let revision = self.console.document.undo.revision + self.console.editor.library.revision;
        let state = (title, revision, self.console.display.has_console);
        if state != self.shown {
            self.busy.set_title(&state.0);
            self.window.set_ime_allowed(state.2);
            self.watcher.follow(&self.console.files());
            self.shown = state;
        }
    }

    /// Keys and buttons that are released elsewhere never say so.
    fn let_go(&mut self) {
        self.keyboard = Keyboard::default();
        (self.pointer.drag, self.pointer.first_click) = (None, None);
        self.console.end_gesture();
    }
}

/// A dropped image becomes a graftal, and anything else is opened.
fn command_for(file: &Path) -> String {
    let is_image = files::has_extension(file, "png");
    format!("{} {}", if is_image { "pad new; pad image" } else { "open" }, quoted(&file.to_string_lossy()))
}
