//! Users' text as text in SVG and HTML, and the few shapes that the plots are made of.

use std::fmt::Write;

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            // XML has no way to write these.
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            other if crate::text::names::is_command(other) => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}

/// A role in a plot. Its colour is written into the file, and a page may restyle it by its class.
#[derive(Clone, Copy, PartialEq)]
pub struct Ink {
    class: &'static str,
    colour: &'static str,
}

pub const TEXT: Ink = Ink { class: "text", colour: "#1d2530" };
pub const MUTED: Ink = Ink { class: "muted", colour: "#5b6675" };
pub const RULE: Ink = Ink { class: "rule", colour: "#c3c9d1" };
pub const STRIPE: Ink = Ink { class: "stripe", colour: "#f3f4f6" };
const PAPER: Ink = Ink { class: "paper", colour: "#ffffff" };
/// In the order of `IntervalKind`. They differ in shape too, so hue is never the only cue.
pub const SERIES: [Ink; 4] = [
    Ink { class: "selective", colour: "#0b62b4" },
    Ink { class: "splitting", colour: "#76808e" },
    Ink { class: "naive", colour: "#d1690a" },
    Ink { class: "barrier", colour: "#0d8a6a" },
];

#[derive(Clone, Copy)]
pub enum Align {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub struct Svg {
    body: String,
}

impl Svg {
    fn push(&mut self, element: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.body, "{element}");
    }

    pub fn line(&mut self, ink: Ink, from: (f64, f64), to: (f64, f64), width: f64) {
        self.path(ink, &[from, to], width);
    }

    pub fn path(&mut self, Ink { class, colour }: Ink, points: &[(f64, f64)], width: f64) {
        let points = coordinates(points);
        self.push(format_args!(r#"<polyline class="stroke {class}" points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#));
    }

    pub fn dashes(&mut self, Ink { class, colour }: Ink, from: (f64, f64), to: (f64, f64)) {
        let points = coordinates(&[from, to]);
        self.push(format_args!(r#"<polyline class="stroke {class}" points="{points}" stroke="{colour}" stroke-width="0.8" stroke-dasharray="2 2"/>"#));
    }

    pub fn area(&mut self, Ink { class, colour }: Ink, points: &[(f64, f64)], opacity: f64) {
        let points = coordinates(points);
        self.push(format_args!(
            r#"<polygon class="fill {class}" points="{points}" fill="{colour}" fill-opacity="{opacity}"/>"#
        ));
    }

    pub fn rectangle(&mut self, ink: Ink, (x, y): (f64, f64), (width, height): (f64, f64), opacity: f64) {
        self.area(ink, &[(x, y), (x + width, y), (x + width, y + height), (x, y + height)], opacity);
    }

    /// A circle, a square, a diamond or a triangle, by the series.
    pub fn marker(&mut self, series: usize, (x, y): (f64, f64)) {
        let ink @ Ink { class, colour } = SERIES[series];
        match series {
            0 => self.push(format_args!(
                r#"<circle class="fill {class}" cx="{x:.1}" cy="{y:.1}" r="3.6" fill="{colour}"/>"#
            )),
            1 => self.rectangle(ink, (x - 2.6, y - 2.6), (5.2, 5.2), 1.0),
            2 => self.area(ink, &[(x - 3.6, y), (x, y - 3.6), (x + 3.6, y), (x, y + 3.6)], 1.0),
            _ => self.area(ink, &[(x - 3.8, y + 3.0), (x, y - 3.8), (x + 3.8, y + 3.0)], 1.0),
        }
    }

    pub fn text(&mut self, ink: Ink, at: (f64, f64), align: Align, size: f64, text: &str) {
        self.styled_text(ink, at, align, &format!(r#"font-size="{size}""#), text);
    }

    pub fn heading(&mut self, at: (f64, f64), align: Align, text: &str) {
        self.styled_text(TEXT, at, align, r#"font-size="14" font-weight="600""#, text);
    }

    fn styled_text(
        &mut self,
        Ink { class, colour }: Ink,
        (x, y): (f64, f64),
        align: Align,
        style: &str,
        text: &str,
    ) {
        let (anchor, text) = (["start", "middle", "end"][align as usize], escape(text));
        self.push(format_args!(r#"<text class="fill {class}" x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" {style} fill="{colour}">{text}</text>"#));
    }

    pub fn bold(&mut self, at: (f64, f64), align: Align, text: &str) {
        self.styled_text(TEXT, at, align, r#"font-size="12" font-weight="700""#, text);
    }

    /// Small print, broken into lines that fit `width`. Returns the height below the last line.
    pub fn paragraph(&mut self, (x, y): (f64, f64), width: f64, text: &str) -> f64 {
        // A computer without Helvetica may use a wider face.
        wrapped(text, 0.9 * width, 11.0, usize::MAX).iter().fold(y, |y, line| {
            self.text(MUTED, (x, y), Align::Start, 11.0, line);
            y + 15.0
        })
    }

    /// Goes on to a further line where it would pass `right`. Gives the height of its last line.
    pub fn legend(&mut self, (left, mut y): (f64, f64), right: f64, names: &[&str]) -> f64 {
        let mut x = left;
        for (series, name) in names.iter().enumerate() {
            let width = 26.0 + 6.8 * name.chars().count() as f64;
            if x > left && x + width > right {
                (x, y) = (left, y + 18.0);
            }
            self.line(SERIES[series], (x, y - 4.0), (x + 20.0, y - 4.0), 1.8);
            self.marker(series, (x + 10.0, y - 4.0));
            self.text(TEXT, (x + 26.0, y), Align::Start, 12.0, name);
            x += width + 14.0;
        }
        y
    }

    /// Draws into a group that has a tooltip and that tells a page which column it shows.
    pub fn group(&mut self, column: &str, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        self.push(format_args!(r#"<g data-column="{}"><title>{}</title>"#, escape(column), escape(tooltip)));
        draw(self);
        self.push(format_args!("</g>"));
    }

    pub fn finish(self, width: f64, height: f64, description: &str) -> String {
        let mut svg = Self::default();
        svg.push(format_args!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="plot" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" role="img" aria-label="{}" font-family="Helvetica, Arial, sans-serif">"#,
            escape(description)
        ));
        svg.rectangle(PAPER, (0.0, 0.0), (width, height), 1.0);
        svg.body + &self.body + "</svg>\n"
    }
}

fn coordinates(points: &[(f64, f64)]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

/// About how many pixels it takes in Helvetica, and seldom fewer than it does.
pub fn text_width(text: &str, size: f64) -> f64 {
    let of_character = |character: char| match character {
        _ if " ijlft.,:;![]()/'I".contains(character) => 0.3,
        _ if "mwMW%@".contains(character) => 0.9,
        'A'..='Z' => 0.72,
        '\u{2e80}'.. => 1.0,
        '\u{400}'..='\u{52f}' => 0.66,
        _ => 0.57,
    };
    size * text.chars().map(of_character).sum::<f64>()
}

/// In at most `most` lines of `width` pixels. What is cut comes from the middle, as the end names the unit.
pub fn wrapped(text: &str, width: f64, size: f64, most: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split_inclusive(' ') {
        let fits = |line: &str, more: &str| {
            line.is_empty() || text_width(line, size) + text_width(more.trim_end(), size) <= width
        };
        // A word that is longer than a line is broken anywhere.
        let is_long = text_width(word.trim_end(), size) > width;
        for piece in word.split_inclusive(|_| is_long) {
            match lines.last_mut() {
                Some(line) if fits(line, piece) => line.push_str(piece),
                _ => lines.push(piece.to_owned()),
            }
        }
    }
    if lines.len() > most {
        lines.drain(most - 1..lines.len() - 1);
        lines[most - 1].insert(0, '…');
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

/// `text`, with its middle cut out if it is wider than `width` at 12 pixels.
pub fn fitted(text: &str, width: f64) -> String {
    let characters: Vec<char> = text.chars().collect();
    let room = (width / 7.0).max(5.0) as usize;
    if characters.len() <= room {
        return text.to_owned();
    }
    let (head, tail) = (&characters[..(room - 1) / 2], &characters[characters.len() - room / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}
