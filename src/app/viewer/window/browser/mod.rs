//! Runs the viewer in the canvas of web/index.html, and keeps the page's address and messages up to date.

mod files;

use std::cell::{Cell, RefCell};
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use wasm_bindgen::JsValue;
use wasm_bindgen::convert::FromWasmAbi;
use wasm_bindgen::prelude::{Closure, JsCast};
use web_sys::{Element, HashChangeEvent, HtmlElement, KeyboardEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::web::{EventLoopExtWebSys, WindowAttributesExtWebSys};
use winit::window::{Window, WindowAttributes};

use super::Application;
use super::frame::{FrameStatus, Viewer};
use super::screen::Screen;
use super::surface::WindowSurface;
use crate::app::viewer::actions::Action;
use crate::app::viewer::command::view_args;
use crate::app::viewer::flags::SceneFlags;
use crate::app::viewer::gpu::Gpu;
use crate::app::viewer::link::{from_fragment, to_fragment};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::scene::SceneSource;
use crate::app::viewer::session::Session;
use crate::app::viewer::tasks::Workers;
pub use files::deliver;

/// What the page's listeners leave for the next frame.
struct Inbox {
    /// The files that were dropped or chosen.
    model: RefCell<Option<anyhow::Result<SceneSource>>>,
    /// The fragment of an address that the user went to.
    link: RefCell<Option<String>>,
    expects_drop: Cell<bool>,
    workers: Workers,
}

pub struct Host {
    /// A browser gives a device only to code that can wait, so it is asked for before the window opens.
    device: Option<(wgpu::Instance, Gpu)>,
    inbox: Rc<Inbox>,
}

pub fn open_page() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        stop(&format!("clipspace has stopped: {panic}"))
    }));
    wasm_bindgen_futures::spawn_local(async {
        if let Err(error) = start().await {
            stop(&format!("{error:#}"));
        }
    });
    ExitCode::SUCCESS
}

async fn start() -> anyhow::Result<()> {
    let instance = wgpu::Instance::new(clipspace::gpu::instance_descriptor());
    let adapter = clipspace::gpu::choose_adapter_async(&instance, None).await;
    // The page has the words for this, since it needs them before anything is loaded.
    let adapter = adapter.map_err(|_| {
        anyhow!(
            element::<Element>("no-webgpu")
                .text_content()
                .unwrap_or_default()
        )
    })?;
    let gpu = Gpu::on(adapter).await?;
    let event_loop = EventLoop::with_user_event()
        .build()
        .context("cannot start the viewer")?;
    let proxy = event_loop.create_proxy();
    let workers = Workers::new(move || _ = proxy.send_event(()));
    let inbox = Rc::new(Inbox {
        model: RefCell::default(),
        link: RefCell::default(),
        expects_drop: Cell::new(false),
        workers: workers.clone(),
    });
    files::listen_for_models(&inbox);
    listen(&inbox, "hashchange", |inbox, event: HashChangeEvent| {
        // The address itself will not do: a frame may have put the view back into it by now.
        let address = event.new_url();
        let fragment = address.split_once('#').unwrap_or_default().1;
        inbox.link.replace(Some(fragment.to_owned()));
    });
    listen(&inbox, "keydown", |inbox, event: KeyboardEvent| {
        // The canvas would swallow these too.
        let (key, is_command) = (event.key(), event.ctrl_key() || event.meta_key());
        if ["F5", "F11", "F12"].contains(&&*key) || is_command && "rRlL+-=0".contains(&key) {
            event.stop_propagation();
        } else if is_command && key.eq_ignore_ascii_case("o") {
            // The next frame may come too late for the browser to allow this.
            event.stop_propagation();
            event.prevent_default();
            files::choose(inbox);
        }
    });

    let mut session = Session::new(SceneFlags::default(), workers);
    session.follow_link(from_fragment(&page().location().hash().unwrap_or_default()));
    let host = Host {
        device: Some((instance, gpu)),
        inbox,
    };
    event_loop.spawn_app(Application::new(Viewer::new(session, host)));
    Ok(())
}

fn page() -> web_sys::Window {
    web_sys::window().expect("the viewer runs in a page")
}

fn document() -> web_sys::Document {
    page().document().expect("a page has a document")
}

fn element<T: JsCast>(id: &str) -> T {
    document()
        .get_element_by_id(id)
        .expect("index.html has it")
        .unchecked_into()
}

/// Handles an event anywhere in the page, before its target does, and then draws a frame.
fn listen<E: FromWasmAbi + 'static>(inbox: &Rc<Inbox>, name: &str, handle: fn(&Rc<Inbox>, E)) {
    let inbox = Rc::clone(inbox);
    let listener = Closure::<dyn Fn(E)>::new(move |event| {
        handle(&inbox, event);
        inbox.workers.wake();
    });
    _ = page().add_event_listener_with_callback_and_bool(
        name,
        listener.as_ref().unchecked_ref(),
        true,
    );
    listener.forget();
}

fn stop(message: &str) {
    let cover: HtmlElement = element("cover");
    cover.set_text_content(Some(message));
    cover.set_hidden(false);
}

fn fragment_of(open: &OpenScene) -> String {
    format!(
        "#{}",
        to_fragment(&view_args(&open.scene.source, &open.state))
    )
}

fn js_error(error: JsValue) -> anyhow::Error {
    anyhow!(String::from(js_sys::Error::from(error).to_string()))
}

impl Host {
    pub fn window_attributes(&self, _: &ActiveEventLoop) -> WindowAttributes {
        Window::default_attributes().with_canvas(Some(element("viewer")))
    }

    pub fn connect(
        &mut self,
        _: &ActiveEventLoop,
        window: &Arc<Window>,
    ) -> anyhow::Result<(Gpu, WindowSurface)> {
        let lost = "The browser has taken the GPU away. Reload the page to go on.";
        let (instance, gpu) = self.device.take().context(lost)?;
        let surface = instance.create_surface(Arc::clone(window))?;
        let surface = WindowSurface::new(instance, surface, window, &gpu)?;
        element::<HtmlElement>("cover").set_hidden(true);
        Ok((gpu, surface))
    }

    pub fn stop(&mut self, error: anyhow::Error) {
        stop(&format!("{error:#}"));
    }

    pub fn expects_drop(&self, _: &Screen) -> bool {
        self.inbox.expects_drop.get()
    }

    /// What the user has asked for outside the canvas.
    pub fn receive(&mut self, session: &mut Session) -> Vec<Action> {
        if let Some(fragment) = self.inbox.link.take() {
            session.follow_link(from_fragment(&fragment));
        }
        let model = self
            .inbox
            .model
            .take()
            .transpose()
            .map_err(|error| session.fail(&error));
        model.into_iter().flatten().map(Action::Load).collect()
    }

    /// Writes the view into the address, and the current message into the page for screen readers.
    pub fn after_frame(&mut self, session: &Session, frame: FrameStatus) {
        let (status, text) = (
            element::<Element>("status"),
            session.notice.as_ref().map_or("", |notice| notice.text()),
        );
        if status.text_content().unwrap_or_default() != text {
            status.set_text_content(Some(text));
        }
        _ = element::<Element>("viewer").set_attribute("aria-busy", &(!frame.is_idle).to_string());
        let is_settled = frame.is_idle && self.inbox.link.borrow().is_none();
        // A link that waits for its model must outlast a reload.
        let open = session
            .open
            .as_ref()
            .filter(|_| is_settled && !session.awaits_a_model());
        if let Some(fragment) = open
            .map(fragment_of)
            .filter(|wanted| page().location().hash().as_ref() != Ok(wanted))
        {
            _ = page().history().and_then(|history| {
                history.replace_state_with_url(&JsValue::NULL, "", Some(&fragment))
            });
        }
    }

    pub fn browse(&mut self, _: &Workers) {
        files::choose(&self.inbox);
    }

    pub fn set_title(&self, _: &Screen, title: &str) {
        document().set_title(title);
    }

    pub fn copy(&self, _: &mut Screen, text: &str) {
        _ = page().navigator().clipboard().write_text(text);
    }

    /// What brings the view back.
    pub fn view_text(&self, _: &Screen, open: &OpenScene) -> String {
        let address = page().location().href().unwrap_or_default();
        format!(
            "{}{}",
            address.split('#').next().unwrap_or_default(),
            fragment_of(open)
        )
    }
}
