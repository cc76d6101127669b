//! Whether a column's levels stand for single people, judged by its heading, its values and the sizes of its levels.

use super::column::Levels;
use super::number;
use crate::diagnostic::{Diagnostic, catalog};
use crate::text::names::{is_in, words};

/// With more levels than this, a column that is named like an identifier is taken for one.
const FEW_LEVELS: usize = 8;
/// A person is taken to have fewer rows than this on average, where the heading or values only hint at people,
const ROWS_OF_A_PERSON: usize = 20;
/// and fewer than this where nothing does but the sizes of more than `MANY_LEVELS` levels.
const ROWS_OF_A_SMALL_LEVEL: usize = 12;
const MANY_LEVELS: usize = 16;

/// Parts of a heading that can only mean a person's name.
const NAME_HEADINGS: &str = "surname firstname lastname fullname givenname familyname forename middlename maidenname \
    username nachname vorname familienname apellido cognome sobrenome prénom prenom achternaam voornaam efternamn \
    etternavn sukunimi nazwisko soyad фамилия фио 姓名 氏名 성명";
const CONTACT_HEADINGS: &str = "email phone address postcode";
const NAME_WORDS: &str = "name names nom nombre nome naam namn navn initials";
const IDENTIFIER_WORDS: &str = "id pid uuid mrn ssn rownames rowname index identifier no nr key";
const ROW_WORDS: &str = "row obs case record order patient subject";
const PERSON_WORDS: &str = "patient pat pt person subject subj participant respondent client customer employee student \
    pupil child member user donor doctor resident paciente paziente пациент 患者";
const CLUSTER_WORDS: &str = "school classroom household hh hhid family famid cluster psu village herd litter";
const TITLES: &str = "mr mrs ms miss dr herr frau mme sr sra";
const SAINTS: &str = "st saint san santa são";

/// Common given names and surnames in many languages, without those that are also everyday words or well-known places.
const PEOPLE: &str = "aaron abdul adam ahmed ahmad aisha alan albert alejandro alex alexander alexandra ali alice amanda \
    amir amit amy ana andrea andreas andrew angela ann anna anne anthony antonio barbara ben benjamin betty bob brian \
    carl carlos carmen carol catherine charles chloe chris christine christopher claire claudia daniel dave david \
    deborah diana diego dmitri donald donna dorothy edward elena elizabeth emily emma eric eva fatima felix francesco \
    francisco gabriel george giovanni giuseppe hannah hans harry hassan heinz helen helga henry hiroshi ibrahim ingrid \
    isabel isabella ivan jack jacob james jane jason javier jean jennifer jessica joan joe johann john jonas jorge jose \
    josé joseph joshua juan julia julie jürgen karen karl kate kenneth kevin klaus laura lena leon linda lisa luca \
    lucas lucy luis lukas manuel marco margaret maria maría marie mario martin mary matthew mehmet melissa mia michael \
    michelle miguel mike mohamed mohammed monika muhammad nancy natalia nicole noah olga oliver olivia omar pablo \
    patricia patrick paul pedro peter petra pierre priya rachel rahul raj rebecca richard robert ruth sabine samuel \
    sandra sara sarah sergei simon sophia sophie stefan stephen steven susan thomas tim tom ursula uwe wei william \
    wolfgang yuki yusuf \
    adams allen andersen anderson bauer becker bernard bianchi campbell carter chen choi clark cohen costa davies davis \
    díaz dubois durand edwards evans fernandez fernández ferrari ferreira fischer garcia garcía gomez gómez gonzalez \
    gonzález gupta hansen harris hernandez hernández hoffmann huang hughes ito ivanov ivanova jackson jansen jensen \
    johansson johnson jones kaya khan kim kobayashi koch kowalski kumar larsen lee lefebvre lewis liu lopez lópez \
    martinez martínez meier meyer miller mitchell moore moreau mueller muller müller murphy nguyen nielsen novak nowak \
    okafor oliveira patel pereira perez pérez petrov ramirez richter roberts robinson rodriguez rodríguez rossi russo \
    sanchez sánchez santos sato schmidt schneider schulz schäfer sharma silva singh smirnov smith suzuki takahashi \
    tanaka taylor thompson torres tran wagner walker wang watanabe weber williams wilson wright yang yilmaz zhang zhao";

fn has_part(list: &str, heading: &[String]) -> bool {
    let joined = heading.concat();
    list.split(' ').any(|part| joined.contains(part))
}

/// What follows a word for a person in a heading, as "id" does in `patient_id` and `patientid`.
fn after_person(heading: &[String]) -> impl Iterator<Item = String> {
    let joined = heading.concat();
    PERSON_WORDS.split(' ').filter_map(move |person| Some(joined.strip_prefix(person)?.to_owned()))
}

fn is_name_heading(heading: &[String]) -> bool {
    let telling: Vec<&String> =
        heading.iter().filter(|word| !is_in("of the s de des du del", word)).collect();
    let has = |list| telling.iter().any(|word| is_in(list, word));
    has_part(NAME_HEADINGS, heading)
        || (has(NAME_WORDS) && telling.len() == 1 + usize::from(has(PERSON_WORDS)))
        || after_person(heading)
            .any(|rest| is_in(NAME_WORDS, rest.trim_start_matches("en").trim_start_matches('s')))
}

fn is_person_heading(heading: &[String]) -> bool {
    let is_number = |rest: String| is_in(IDENTIFIER_WORDS, &rest) || is_in("number num code", &rest);
    matches!(heading, [word] if [PERSON_WORDS, NAME_WORDS, "id pid mrn ssn"].iter().any(|list| is_in(list, word)))
        || after_person(heading).any(is_number)
}

/// Whether a heading is that of an identifier of anything, or of a way to reach someone.
pub fn is_identifier_heading(name: &str) -> bool {
    let heading = words(name);
    let is_last = |list| heading.last().is_some_and(|word| is_in(list, word));
    is_name_heading(&heading)
        || has_part(CONTACT_HEADINGS, &heading)
        || is_last(IDENTIFIER_WORDS)
        || is_last("name")
        || (heading.len() == 1 && is_last(ROW_WORDS))
        || (heading.len() > 1 && is_person_heading(&heading))
        || ["#", "unnamed: 0"].contains(&crate::text::names::key(name).as_str())
}

/// Whether a heading is that of a person, a group of people, or an identifier of anything.
pub fn is_cluster_heading(name: &str) -> bool {
    let heading = words(name);
    let stem = match heading.as_slice() {
        [word] => word.strip_suffix("id").filter(|stem| is_in(CLUSTER_WORDS, stem)).unwrap_or(word),
        [word, last] if is_in("number num code name", last) => word,
        _ => "",
    };
    // An index or a key is as often a score.
    let is_numbered = heading.last().is_some_and(|last| is_in("id pid uuid mrn identifier nr", last));
    is_in(CLUSTER_WORDS, stem) || is_person_heading(&heading) || is_numbered
}

pub fn is_email(value: &str) -> bool {
    value.split_once('@').is_some_and(|(_, host)| host.contains('.'))
}

/// As in "Anna Meier", "Dr Okoro" and "Patient 17", but not "DR mild", "ANA positive" or the stage "pT1".
fn names_a_person(value: &str) -> bool {
    let mut parts = value.split([' ', ',', '-', '_']).filter(|part| part.starts_with(char::is_alphabetic));
    let is_capitalised = |part: &str| part.starts_with(char::is_uppercase);
    let is_one_case = parts
        .next()
        .map(is_capitalised)
        .is_some_and(|first| parts.next_back().is_none_or(|last| is_capitalised(last) == first));
    match words(value).as_slice() {
        [first, ..] if is_in(SAINTS, first) => false,
        [first, second] if is_in(PERSON_WORDS, first) => {
            first.len() > 2 && second.starts_with(char::is_numeric)
        }
        [first, _, ..] if is_in(TITLES, first) => is_one_case && !value.starts_with(&first.to_uppercase()),
        words => is_one_case && words.len() <= 4 && words.iter().any(|word| is_in(PEOPLE, word)),
    }
}

/// As in "Tendai Chikwanha" and "OKORO, N.".
fn is_shaped_like_a_name(value: &str) -> bool {
    let parts: Vec<&str> = value.split([' ', ',']).filter(|part| !part.is_empty()).collect();
    (2..=4).contains(&parts.len()) && parts.iter().all(|part| part.starts_with(char::is_uppercase))
}

/// As in "KX4107" and 40213377, or "P07" beside an `other` such as "P01". "I21" beside "J18" is a diagnosis.
fn is_a_serial_number(value: &str, other: &str) -> bool {
    let [stem, other_stem] = [value, other].map(|value| value.trim_end_matches(|c: char| c.is_ascii_digit()));
    let fewest_digits = match stem {
        "" => 5,
        _ if stem == other_stem && !stem.ends_with(' ') => 2,
        _ => 4,
    };
    value.len() - stem.len() >= fewest_digits && stem.chars().next().is_none_or(char::is_alphabetic)
}

/// Why the levels look like people, in words that quote none of them.
pub fn evidence(name: &str, levels: &Levels) -> Option<Diagnostic> {
    let present = || levels.names.iter().zip(&levels.counts).filter(|(_, rows)| **rows > 0);
    let (distinct, rows) = (present().count(), levels.counts.iter().sum::<usize>());
    // A few hundred values show what a column holds.
    let sample = || present().take(200).map(|(value, _)| value.as_str());
    let share = |test: &dyn Fn(&str) -> bool| {
        sample().filter(|value| test(value)).count() as f64 / sample().count() as f64
    };
    let are_words =
        share(&|value| number::parse(value).is_none() && number::truth(&value.to_lowercase()).is_none())
            > 0.5;
    let (heading, are_many) = (words(name), distinct > FEW_LEVELS);
    let are_small = are_many && rows < ROWS_OF_A_PERSON * distinct;
    let first = sample().next()?;
    let are_like_names = share(&is_shaped_like_a_name) >= 0.8;
    let are_serial = share(&|value| is_a_serial_number(value, first)) >= 0.8;
    if present().any(|(value, _)| is_email(value)) {
        Some(catalog::holds_email_addresses())
    } else if are_words && distinct > 1 && share(&names_a_person) > if are_many { 0.3 } else { 0.5 } {
        Some(catalog::holds_names())
    } else if (are_words && is_name_heading(&heading))
        || ((are_many || are_like_names) && is_person_heading(&heading))
    {
        Some(catalog::heading_of_people())
    } else if are_small && (is_identifier_heading(name) || are_like_names || are_serial) {
        Some(catalog::many_small_levels(true))
    } else {
        let is_even = present().all(|(_, own)| own * 8 < rows);
        (are_words && distinct > MANY_LEVELS && rows < ROWS_OF_A_SMALL_LEVEL * distinct && is_even)
            .then(|| catalog::many_small_levels(false))
    }
}
