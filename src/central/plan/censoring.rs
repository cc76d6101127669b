//! Notices a response that looks like a follow-up time with an event flag beside it. Only names can tell.

use super::versions::{Columns, Versions};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Term;
use crate::text::names::{self, is_in};

/// Words that end a time's name, as in `futime` and `os_months`, and words that are one.
const TIME_ENDINGS: &str = "time times days months years weeks duration survival followup";
const TIME_WORDS: &str = "t day month yrs mos fu fup surv os pfs dfs rfs efs tte aval stop tstop";
/// A stay or an age is a time too, but it is seldom cut short.
const NOT_FOLLOW_UP: &str = "age stay los icu education school";
const EVENT_STEMS: [&str; 9] =
    ["cens", "cnsr", "event", "death", "dead", "died", "deceased", "relaps", "recur"];
/// These flag an event unless they say what else they are the status of, as `marital_status` does.
const STATUS_WORDS: &str = "status stat delta fustat fstat d";
const STATUS_OF: &str = "vital survival surv patient final last outcome follow up fu os pfs dfs rfs efs";

/// The words of a name such as `OS_months` or `survTime2`.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let runs = letters
        .chunk_by(|a, b| a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase()));
    runs.filter(|run| run[0].is_alphabetic())
        .map(|run| run.iter().collect::<String>().to_lowercase())
        .collect()
}

fn is_follow_up(words: &[String]) -> bool {
    let is_time = |word: &String| {
        is_in(TIME_WORDS, word)
            || word.starts_with("time")
            || TIME_ENDINGS.split(' ').any(|end| word.ends_with(end))
    };
    let follows = words.windows(2).any(|pair| pair == ["follow", "up"]);
    (follows || words.iter().any(is_time)) && !words.iter().any(|word| is_in(NOT_FOLLOW_UP, word))
}

fn is_event(own: &[String], response: &[String]) -> bool {
    let is_status = |word: &String| is_in(STATUS_WORDS, word);
    let is_about_follow_up =
        |word: &String| is_status(word) || is_in(STATUS_OF, word) || response.contains(word);
    own.iter().any(|word| word != "census" && EVENT_STEMS.iter().any(|stem| word.starts_with(stem)))
        || (own.iter().any(is_status) && own.iter().all(is_about_follow_up))
}

/// The flag may be a column that the analyst left out.
pub fn warning(response: &Term, columns: &Columns) -> Option<Diagnostic> {
    let time = columns.get(&names::natural_order(response.columns()[0]))?;
    let of_time = words(time.name);
    let is_labelled_so = time.label().is_some_and(|(_, label)| is_follow_up(&words(&label)));
    if !(is_follow_up(&of_time) || is_labelled_so) || time.is_flag() {
        return None;
    }
    let is_flag = |column: &&Versions| column.is_flag() && is_event(&words(column.name), &of_time);
    Some(catalog::censored_response(time.name, columns.values().find(is_flag)?.name))
}
