//! An X server, and what another program on it can do: look, paste, and drop a file.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, AtomEnum, ConnectionExt, EventMask};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use crate::picture::Picture;

const REMEDY: &str = "the window's tests need Xvfb and xdotool (on Debian: \
                      `apt-get install xvfb xdotool libxkbcommon-x11-0`)";
/// Only a test that is going to fail waits this long, even where shaders are compiled on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

/// Asks until there is an answer, or until patience runs out.
pub fn wait_for<T>(mut answer: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(answer) = answer() {
            return Some(answer);
        }
        // A look costs processor time that the window needs, so a long wait looks less often.
        let pause = start.elapsed() / 10;
        std::thread::sleep(pause.clamp(Duration::from_millis(25), Duration::from_millis(250)));
    }
    None
}

/// A process that ends with the test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Desktop {
    connection: RustConnection,
    pub display: String,
    /// A window that is never shown, to exchange selections with.
    helper: u32,
    _server: Process,
}

impl Desktop {
    pub fn start() -> Self {
        let mut command = Command::new("Xvfb");
        // With `-terminate`, the server goes with its last client even if the test is killed.
        command.args("-displayfd 1 -screen 0 1600x1200x24 -nolisten tcp -terminate".split(' '));
        let server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect(REMEDY));
        let number = BufReader::new(server.0.stdout.as_mut().unwrap())
            .lines()
            .next();
        let display = format!(":{}", number.expect("Xvfb did not start").unwrap());
        let (connection, _) = RustConnection::connect(Some(&display)).unwrap();
        let helper = connection.generate_id().unwrap();
        let root = connection.setup().roots[0].root;
        let (class, plain) = (xproto::WindowClass::INPUT_ONLY, Default::default());
        (connection.create_window(0, helper, root, 0, 0, 1, 1, 0, class, 0, &plain)).unwrap();
        Self {
            connection,
            display,
            helper,
            _server: server,
        }
    }

    pub fn xdotool<'a>(&self, words: impl IntoIterator<Item = &'a str>) {
        let mut command = Command::new("xdotool");
        let output = command.args(words).env("DISPLAY", &self.display).output();
        assert!(output.expect(REMEDY).status.success(), "{command:?}");
    }

    /// The window that is on the screen, if one is.
    pub fn window(&self) -> Option<u32> {
        let tree = self
            .connection
            .query_tree(self.connection.setup().roots[0].root);
        let is_shown = |&window: &u32| {
            let attributes = self
                .connection
                .get_window_attributes(window)
                .unwrap()
                .reply();
            attributes.is_ok_and(|found| found.map_state == xproto::MapState::VIEWABLE)
        };
        let windows = tree.unwrap().reply().unwrap().children;
        windows.into_iter().find(is_shown)
    }

    pub fn screenshot(&self, window: u32) -> Option<Picture> {
        let size = self.connection.get_geometry(window).unwrap().reply().ok()?;
        let format = xproto::ImageFormat::Z_PIXMAP;
        let image = (self.connection).get_image(format, window, 0, 0, size.width, size.height, !0);
        let bytes = image.unwrap().reply().ok()?.data;
        Some(Picture {
            width: size.width.into(),
            pixels: bytes.chunks(4).map(|p| [p[2], p[1], p[0]]).collect(),
        })
    }

    fn atom(&self, name: &str) -> u32 {
        let atom = self.connection.intern_atom(false, name.as_bytes());
        atom.unwrap().reply().unwrap().atom
    }

    pub fn text(&self, window: u32, property: &str) -> String {
        let property = self.atom(property);
        let found =
            (self.connection).get_property(false, window, property, AtomEnum::ANY, 0, 1 << 16);
        String::from_utf8(found.unwrap().reply().unwrap().value).unwrap()
    }

    fn event<T>(&self, select: impl Fn(Event) -> Option<T>) -> T {
        self.connection.flush().unwrap();
        wait_for(|| select(self.connection.poll_for_event().unwrap()?)).expect("no answer")
    }

    pub fn clipboard(&self) -> Option<String> {
        let [from, kind, to] = ["CLIPBOARD", "UTF8_STRING", "PASTED"].map(|name| self.atom(name));
        (self
            .connection
            .convert_selection(self.helper, from, kind, to, CURRENT_TIME))
        .unwrap();
        let property = self.event(|event| match event {
            Event::SelectionNotify(answer) => Some(answer.property),
            _ => None,
        });
        (property != NONE).then(|| self.text(self.helper, "PASTED"))
    }

    /// Plays a file manager's part in the XDND protocol.
    pub fn drop_file(&self, window: u32, path: &Path) {
        let (connection, helper) = (&self.connection, self.helper);
        let send = |kind, data: [u32; 5]| {
            let message = xproto::ClientMessageEvent::new(32, window, self.atom(kind), data);
            (connection.send_event(false, window, EventMask::NO_EVENT, message)).unwrap();
        };
        let [selection, list] = ["XdndSelection", "text/uri-list"].map(|name| self.atom(name));
        (connection.set_selection_owner(helper, selection, CURRENT_TIME)).unwrap();
        send("XdndEnter", [helper, 5 << 24, list, 0, 0]);
        send(
            "XdndPosition",
            [helper, 0, 0, 0, self.atom("XdndActionCopy")],
        );
        let asked = self.event(|event| match event {
            Event::SelectionRequest(asked) => Some(asked),
            _ => None,
        });
        let uri = format!("file://{}\r\n", path.display());
        let mode = xproto::PropMode::REPLACE;
        (connection.change_property8(mode, window, asked.property, list, uri.as_bytes())).unwrap();
        let answer = xproto::SelectionNotifyEvent {
            response_type: xproto::SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time: asked.time,
            requestor: window,
            selection,
            target: list,
            property: asked.property,
        };
        (connection.send_event(false, window, EventMask::NO_EVENT, answer)).unwrap();
        send("XdndDrop", [helper, 0, 0, 0, 0]);
        connection.sync().unwrap();
    }
}
