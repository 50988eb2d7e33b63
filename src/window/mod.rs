//! The window: it turns keys and the mouse into console commands, and draws the overlay.

mod busy;
mod keyboard;
mod overlay;
mod pointer;
mod viewer;
mod watch;

use std::sync::Arc;

use anyhow::{Context, Result};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop, EventLoopProxy};
use winit::window::{Window, WindowId};

use self::busy::BusySign;
use self::viewer::Viewer;
use self::watch::FileChanged;
use crate::console::{Console, Document};
use crate::engine::{self, Engine, Options};
use crate::folders::Folders;
use crate::scene::Scene;
use crate::vulkan::device_for_window;

/// A connection to the display.
pub struct DisplayServer(EventLoop<FileChanged>);

type CommandSender<'a> = &'a dyn Fn(&mut Console) -> Result<()>;

impl engine::Window for Window {
    fn size(&self) -> [u32; 2] {
        self.inner_size().into()
    }

    fn will_present(&self) {
        self.pre_present_notify();
    }
}

/// None if there is no display.
pub fn connect() -> Option<DisplayServer> {
    EventLoop::with_user_event().build().ok().map(DisplayServer)
}

/// Shows a scene until the user quits. `first_commands` run after the start-up script.
pub fn run(
    DisplayServer(events): DisplayServer,
    options: Options,
    opened: (Document, Scene),
    first_commands: CommandSender,
) -> Result<()> {
    let launch = Launch { options, opened, waker: events.create_proxy() };
    let mut application = Application {
        launch: Some(launch),
        first_commands: Some(first_commands),
        viewer: None,
        outcome: Ok(()),
    };
    events.run_app(&mut application).context("the connection to the display was lost")?;
    application.outcome
}

/// What is needed once winit allows a window to be made.
struct Launch {
    options: Options,
    opened: (Document, Scene),
    waker: EventLoopProxy<FileChanged>,
}

impl Launch {
    fn open(self, events: &ActiveEventLoop) -> Result<Viewer> {
        let [width, height] = self.options.size;
        let attributes = Window::default_attributes()
            .with_title("graftal")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let busy = BusySign::new(window.clone());
        busy.set_working(true);
        let device = Some(device_for_window(window.clone(), self.options.device)?);
        let options = Options { size: window.inner_size().into(), device, ..self.options };
        let mut console =
            Console::new(Engine::with_window(&options, window.clone())?, self.opened, Folders::of_user())?;
        console.output.kept = Some(Vec::new());
        console.start_recovery();
        Ok(Viewer::new(window, console, self.waker, busy))
    }
}

struct Application<'a> {
    launch: Option<Launch>,
    /// Until the first scene is open.
    first_commands: Option<CommandSender<'a>>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

impl Application<'_> {
    fn finish_opening(&mut self) -> Result<()> {
        let Some(Viewer { console, is_stale, .. }) = &mut self.viewer else { return Ok(()) };
        if console.finish_opening()?
            && let Some(first_commands) = self.first_commands.take()
        {
            let script = console.folders.startup_script();
            let startup = if script.exists() { console.run_file(&script) } else { Ok(()) };
            for outcome in [startup, first_commands(console)] {
                outcome.unwrap_or_else(|error| console.output.error(&error));
            }
            *is_stale = true;
        }
        Ok(())
    }

    fn end_on_error(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler<FileChanged> for Application<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(launch) = self.launch.take() {
            let outcome = launch
                .open(events)
                .map(|viewer| self.viewer = Some(viewer))
                .and_then(|()| self.finish_opening());
            self.end_on_error(events, outcome);
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, _: StartCause) {
        self.viewer.iter().for_each(|viewer| viewer.busy.set_working(true));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = self.viewer.as_mut().map_or(Ok(()), |viewer| viewer.handle(event));
        self.end_on_error(events, outcome);
    }

    fn user_event(&mut self, _: &ActiveEventLoop, _: FileChanged) {
        self.viewer.iter_mut().for_each(|viewer| viewer.watcher.note_change());
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let outcome = self.finish_opening();
        self.end_on_error(events, outcome);
        match &mut self.viewer {
            Some(viewer) if viewer.console.has_quit => events.exit(),
            Some(viewer) => {
                events.set_control_flow(viewer.plan());
                viewer.busy.set_working(false);
            }
            None => {}
        }
    }

    /// The swapchain must go before the display does.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        let outcome = self.viewer.take().map_or(Ok(()), Viewer::close);
        self.end_on_error(events, outcome);
    }
}
