//! Moves files into and out of the page. They pass between the user's disk and its memory, and go nowhere
//! else.

use std::path::Path;
use std::rc::Rc;

use anyhow::Context;
use clipspace::mesh::{self, Format};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::{Closure, JsCast};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, DragEvent, Event, File, FileList, HtmlAnchorElement, HtmlInputElement, Url};

use super::{Inbox, document, element, js_error, listen, page};
use crate::app::viewer::export::ExportData;
use crate::app::viewer::scene::SceneSource;

/// The most that the files of one model may hold together. A page has 4 GiB for everything.
const MAX_BYTES: f64 = (1u64 << 29) as f64;
/// How long a download has to start, in milliseconds.
const DOWNLOAD_TIME: i32 = 60_000;

pub(super) fn listen_for_models(inbox: &Rc<Inbox>) {
    listen(inbox, "dragover", |inbox, event: DragEvent| {
        event.prevent_default();
        inbox.expects_drop.set(true);
    });
    listen(inbox, "dragleave", |inbox, _: DragEvent| {
        inbox.expects_drop.set(false)
    });
    listen(inbox, "drop", |inbox, event: DragEvent| {
        event.prevent_default();
        inbox.expects_drop.set(false);
        load(
            inbox,
            event.data_transfer().and_then(|transfer| transfer.files()),
        );
    });
    listen(inbox, "change", |inbox, _: Event| {
        let picker: HtmlInputElement = element("files");
        load(inbox, picker.files());
        // Or the same file could not be chosen twice.
        picker.set_value("");
    });
}

/// Shows the browser's picker, which it allows only for a few seconds after a click or a key.
pub(super) fn choose(inbox: &Inbox) {
    if let Err(error) = element::<HtmlInputElement>("files").show_picker() {
        let error = js_error(error).context("the browser did not show its picker. Try again");
        inbox.model.replace(Some(Err(error)));
        inbox.workers.wake();
    }
}

fn load(inbox: &Rc<Inbox>, list: Option<FileList>) {
    let files: Vec<_> = (0..).map_while(|at| list.as_ref()?.get(at)).collect();
    let inbox = Rc::clone(inbox);
    if !files.is_empty() {
        wasm_bindgen_futures::spawn_local(async move {
            inbox.model.replace(Some(read(files).await));
            inbox.workers.wake();
        });
    }
}

/// The first of the files that is a model, with the others as what it may refer to.
async fn read(files: Vec<File>) -> anyhow::Result<SceneSource> {
    let model = files
        .iter()
        .find(|file| Format::from_path(file.name()).is_some());
    let name = model.unwrap_or(&files[0]).name();
    let size = files.iter().map(|file| file.size()).sum::<f64>();
    let most = MAX_BYTES / 1048576.0;
    anyhow::ensure!(
        size <= MAX_BYTES,
        "{name}: a page takes up to {most} MiB: open it with the `clipspace` command"
    );
    let mut held = Vec::new();
    for file in files {
        let contents = JsFuture::from(file.array_buffer()).await.map_err(js_error);
        let contents = contents.with_context(|| format!("cannot read {}", file.name()))?;
        held.push((file.name(), Uint8Array::new(&contents).to_vec().into()));
    }
    Ok(SceneSource::File {
        path: name.into(),
        outside_files: false,
        held: Some(held),
    })
}

/// Downloads an export. Gives the lines to tell the user, the first of them about `contents`.
pub fn deliver(
    data: ExportData,
    path: &Path,
    _: bool,
    contents: &str,
) -> anyhow::Result<Vec<String>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut lines = vec![format!("Downloaded {contents} as {name}")];
    let bytes = match data {
        ExportData::Bytes(bytes) => bytes,
        ExportData::Drawing(text, warnings) => {
            lines.extend(warnings);
            text.into()
        }
        ExportData::Model(model, options) => {
            let format = Format::from_path(path).context("unknown format")?;
            let mut bytes = Vec::new();
            lines.extend(mesh::write_to(&model, &mut bytes, format, &options)?);
            bytes
        }
    };
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(&bytes[..])));
    let address = blob
        .and_then(|blob| Url::create_object_url_with_blob(&blob))
        .map_err(js_error)?;
    let link: HtmlAnchorElement = document()
        .create_element("a")
        .map_err(js_error)?
        .unchecked_into();
    link.set_href(&address);
    link.set_download(&name);
    link.click();
    let free = Closure::once_into_js(move || _ = Url::revoke_object_url(&address));
    _ = page()
        .set_timeout_with_callback_and_timeout_and_arguments_0(free.unchecked_ref(), DOWNLOAD_TIME);
    Ok(lines)
}
