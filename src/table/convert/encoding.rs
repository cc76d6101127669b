//! Which character encoding a file has.

use crate::diagnostic::{Result, catalog};
use crate::text::names;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::*;
use std::borrow::Cow;
use std::io::Read;

/// The code pages in which other sites' names are looked for, the commoner first.
static CODE_PAGES: [&Encoding; 20] = [
    WINDOWS_1252,
    GBK,
    SHIFT_JIS,
    EUC_KR,
    BIG5,
    WINDOWS_1251,
    WINDOWS_1250,
    WINDOWS_1254,
    WINDOWS_1253,
    WINDOWS_1257,
    WINDOWS_1256,
    WINDOWS_1255,
    WINDOWS_874,
    MACINTOSH,
    ISO_8859_15,
    ISO_8859_2,
    EUC_JP,
    KOI8_R,
    IBM866,
    ISO_8859_7,
];

/// For the libraries that take no encoding but the file's own. They are made to read Windows-1252, in which each byte
/// is a character, so the bytes can be had back.
#[derive(Clone, Copy, Default)]
pub struct Recoding(Option<&'static Encoding>);

impl Recoding {
    pub fn to(label: Option<&str>) -> Result<Self> {
        label.map(named).transpose().map(Self)
    }

    pub fn is_asked(self) -> bool {
        self.0.is_some()
    }

    /// UTF-8 stays what it is, as one encoding may be named for a study's files of several kinds.
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        let Some(encoding) = self.0.filter(|_| !text.is_ascii()) else { return text.into() };
        let bytes = WINDOWS_1252.encode(text).0;
        str::from_utf8(&bytes).map_or_else(|_| encoding.decode(&bytes).0.into_owned(), str::to_owned).into()
    }
}

pub fn named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| catalog::unknown_encoding(label))
}

/// The encoding that the user named or that the first bytes show.
pub fn declared(head: &[u8], label: Option<&str>) -> Result<Option<&'static Encoding>> {
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(catalog::utf32_file());
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok(Some(encoding));
    }
    if let Some(label) = label {
        return named(label).map(Some);
    }
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    Ok(match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && even < odd / 8 + 1 => Some(UTF_16LE),
        (even, odd) if even > head.len() / 8 && odd < even / 8 + 1 => Some(UTF_16BE),
        _ => None,
    })
}

/// The first lines that are not ASCII.
pub fn sample(mut source: impl Read) -> Result<Vec<u8>> {
    const ENOUGH: usize = 1 << 18;
    let (mut chunk, mut sample) = (Vec::new(), Vec::new());
    while sample.len() < ENOUGH && source.by_ref().take(1 << 20).read_to_end(&mut chunk)? > 0 {
        let whole_lines = memchr::memrchr2(b'\n', b'\r', &chunk).filter(|_| chunk.len() >= 1 << 20);
        let rest = chunk.split_off(whole_lines.map_or(chunk.len(), |end| end + 1));
        if !chunk.is_ascii() {
            sample.extend(
                chunk.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii()).flatten(),
            );
        }
        chunk = rest;
    }
    Ok(sample)
}

/// The code page under which most of the other sites' `names` appear, or else the likeliest.
pub fn guess(sample: &[u8], names: &[String]) -> &'static Encoding {
    let likeliest = by_content(sample);
    let names: Vec<String> =
        names.iter().filter(|name| !name.is_ascii()).map(|name| names::key(name)).collect();
    let found = |encoding: &&'static Encoding| {
        let text = names::key(&encoding.decode_without_bom_handling(&sample[..sample.len().min(1 << 16)]).0);
        names.iter().filter(|name| text.contains(*name)).count()
    };
    let candidates = CODE_PAGES.into_iter().rev().filter(|_| !names.is_empty());
    candidates.chain([likeliest]).max_by_key(found).unwrap_or(likeliest)
}

fn detected(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// The detector was made for prose. A table may have only a few signs or words to go by.
fn by_content(sample: &[u8]) -> &'static Encoding {
    let guess = detected(sample);
    if has_western_signs(sample, guess) {
        WINDOWS_1252
    } else if is_chinese(sample, guess) {
        GBK
    } else {
        guess
    }
}

/// Whether the bytes of £, µ, ³ and the like stand as those signs do, and the `guess` would make something else of them.
fn has_western_signs(sample: &[u8], guess: &'static Encoding) -> bool {
    let is_letter =
        |at: usize| sample.get(at).is_some_and(|byte| byte.is_ascii_alphabetic() || *byte >= 0xc0);
    let (mut is_misread, mut rest) = (false, sample.to_vec());
    for (at, &byte) in sample.iter().enumerate().filter(|(_, byte)| !byte.is_ascii()) {
        let (follows, leads) = (is_letter(at.wrapping_sub(1)), is_letter(at + 1));
        let is_high = |at: usize| sample.get(at).is_some_and(|byte| *byte >= 0xc0);
        let fits = match WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next().unwrap_or(' ') {
            '£' | '¥' | '€' | '¢' | '±' | '×' | '½' | '¼' | '¾' | '‰' | '§' => {
                !follows && !leads
            }
            // As in cm² and R², and not as Polish ł, which ends longer words.
            '²' | '³' | '¹' => {
                !leads
                    && !is_high(at.wrapping_sub(1))
                    && !(2..=3).all(|back| is_letter(at.wrapping_sub(back)))
            }
            'µ' => !follows && !is_high(at + 1),
            '°' | 'º' | 'ª' | '·' | '–' | '’' | '“' | '”' | '®' | '™' | '\u{a0}' => {
                !is_high(at + 1) && !is_high(at.wrapping_sub(1))
            }
            letter if letter.is_alphabetic() && !(is_high(at + 1) && is_high(at + 2)) => continue,
            _ => false,
        };
        if !fits {
            return false;
        }
        is_misread |= guess.decode_without_bom_handling(&[byte]).0
            != WINDOWS_1252.decode_without_bom_handling(&[byte]).0;
        rest[at] = b' ';
    }
    // Letters that are left stand beside ASCII ones, unless they are of another script.
    let is_latin = rest.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    is_misread && is_latin.into_iter().all(|word| word.len() < 2 || word.iter().any(u8::is_ascii))
}

/// Chinese and Korean fill the same pairs of bytes. Read as Korean, Chinese has many Chinese characters, which Korean
/// tables hardly use, and many rare syllables.
fn is_chinese(sample: &[u8], guess: &'static Encoding) -> bool {
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let mut pairs: Vec<[u8; 2]> = runs().flat_map(|run| run.as_chunks().0).copied().collect();
    pairs.sort_unstable();
    pairs.dedup();
    // The first rows hold signs, and those from B0 to D7 the commoner characters.
    pairs.retain(|[lead, _]| ![0xa1, 0xa3, 0xa6].contains(lead));
    let common = pairs.iter().filter(|pair| matches!(pair, [0xb0..=0xd7, 0xa1..=0xfe])).count();
    if pairs.is_empty() || common * 10 < pairs.len() * 9 || runs().any(|run| run.len() % 2 == 1) {
        return false;
    }
    let is_rare_in_korean = |pair: &&[u8; 2]| match EUC_KR.decode_without_bom_handling(*pair).0.chars().next()
    {
        Some(syllable @ '가'..='힣') => {
            let index = u32::from(syllable) - u32::from('가');
            // A tense first consonant, or a last one that no Sino-Korean word has.
            [1, 4, 8, 10, 13].contains(&(index / 588)) || ![0, 1, 4, 8, 16, 17, 21].contains(&(index % 28))
        }
        _ => true,
    };
    match guess {
        _ if guess == EUC_KR => pairs.iter().filter(is_rare_in_korean).count() * 3 >= pairs.len(),
        // Japanese has its commoner characters below D0. Big5 would use lower second bytes too.
        _ if guess == EUC_JP => pairs.iter().any(|[lead, _]| *lead >= 0xd0),
        _ if guess == BIG5 => pairs.len() >= 3,
        // Capitals of other alphabets begin at C0.
        _ => guess != SHIFT_JIS && pairs.len() >= 2 && pairs.iter().flatten().any(|byte| *byte < 0xc0),
    }
}
