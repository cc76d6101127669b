//! A pass over one part of a zipped workbook, for what its library does not tell.

use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Read, Seek};
use zip::ZipArchive;

pub enum Step<'a> {
    Open(&'a Tag<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    pub fn is(&self, name: &str) -> bool {
        self.0.local_name().as_ref() == name
    }

    /// An attribute, whatever its prefix.
    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let found = attributes.with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name);
        Some(found?.value.into_owned())
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.get(name)?.parse().ok()
    }

    pub fn is_set(&self, name: &str) -> bool {
        matches!(self.get(name).as_deref(), Some("1" | "true"))
    }
}

/// Visits the part whose path ends so. `None` if it is absent or damaged.
pub fn visit<R: Read + Seek>(
    zip: &mut ZipArchive<R>,
    ending: &str,
    mut visit: impl FnMut(Step),
) -> Option<()> {
    let ending = format!("/{}", ending.to_lowercase());
    let mut path = |index: usize| {
        let part = zip.by_index_raw(index).ok()?;
        Some(format!("/{}", String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/")))
    };
    let found =
        (0..).map_while(|index| Some((index, path(index)?))).filter(|(_, path)| path.ends_with(&ending));
    let (index, _) = found.min_by_key(|(_, path)| path.len())?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(zip.by_index(index).ok()?));
    xml.config_mut().expand_empty_elements = true;
    xml.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match xml.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) => visit(Step::Open(&Tag(tag))),
            Event::Text(text) => visit(Step::Text(&text)),
            Event::End(tag) => visit(Step::Close(tag.local_name().as_ref())),
            Event::Eof => return Some(()),
            _ => {}
        }
        buffer.clear();
    }
}
