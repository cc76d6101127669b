//! A random study, as the coordinator sees it, beside the truth about the site "north".

use crate::support::{Folder, Sheet};
use nalgebra::{DMatrix, DVector};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

/// The columns whose values tell rows apart.
pub const MEASURED: [&str; 5] = ["a", "b", "c", "d", "e"];
/// The row that may be given a far value of b, and the one that may be given a far response.
pub const FAR_COLUMN: usize = 40;
pub const FAR_RESPONSE: usize = 41;

/// The studies with these seeds have clusters, weights or both.
const SAMPLED: std::ops::Range<u64> = 600..820;
/// These have enough sites for a vote.
const VOTING: std::ops::Range<u64> = 800..900;
/// From this seed on, definitions and a criterion make north's rows from a file that has others too.
const FIRST_WITH_COHORT: u64 = 900;
/// From this seed on, north's file has gaps instead. The attacks know what the cells were.
const FIRST_WITH_GAPS: u64 = 980;
const COHORT: &str = "--define north:b=twice_b/2 --define north:flag=ifelse(code==1,1,0) --where eligible==1";
/// The rows in a cluster, which are neighbours.
pub const HOME: usize = 3;

pub struct Study {
    pub title: String,
    pub min_rows: usize,
    pub sheet: Sheet,
    /// Whether the site had gaps in place of some of the sheet's cells.
    pub has_gaps: bool,
    pub settings: Value,
    /// The names of the plan's terms.
    pub terms: Vec<String>,
    /// Each of north's messages, with the explanation that it was shown.
    pub messages: Vec<(Value, String)>,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub struct Part {
    pub sent: Value,
    /// What round 4 said of these rows, and the slopes that it was asked at.
    pub scores: Option<(Value, DVector<f64>)>,
    pub tau: Option<f64>,
    pub terms: Vec<String>,
    pub selected: Vec<usize>,
    /// The information, times the noise squared.
    pub gram: DMatrix<f64>,
    /// The truth: which rows these are, and their terms.
    pub rows: Vec<usize>,
    pub cells: DMatrix<f64>,
}

pub fn vector(numbers: &Value) -> DVector<f64> {
    DVector::from_vec(serde_json::from_value(numbers.clone()).unwrap())
}

pub fn matrix(rows: &Value) -> Option<DMatrix<f64>> {
    let rows: Vec<Vec<f64>> = serde_json::from_value(rows.clone()).ok()?;
    Some(DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]))
}

pub fn value(sheet: &Sheet, term: &str, row: usize) -> f64 {
    if let Some((left, right)) = term.split_once(':') {
        return value(sheet, left, row) * value(sheet, right, row);
    } else if let Some((base, exponent)) = term.split_once('^') {
        return value(sheet, base, row).powi(exponent.parse().unwrap());
    } else if term == "log(dose+1)" {
        return sheet.at("dose", row).ln_1p();
    }
    match term.split_once('=') {
        Some((column, level)) => f64::from(sheet.cell(column, row) == level),
        None => sheet.at(term, row),
    }
}

fn one_of<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    *choices.choose(random).unwrap()
}

/// A site at which every group is large and matters, so that it selects what is small at the other.
/// The flag matters only in the upper tail, so that the fits have different models.
fn ordinary(seed: u64, twin_matters: bool) -> Sheet {
    Sheet::simulated(seed, 600)
        .with("flag", |_, row| u8::from(row % 3 == 0))
        .with("smoker", |_, row| u8::from(row % 7 < 3))
        .with("dose", |s, row| if row % 5 < 2 { 1.0 + s.at("e", (row + 1) % 600).abs() } else { 0.0 })
        .with("twin", |s, row| s.at("a", row) + s.at("e", (row + 2) % 600))
        .with("who", |_, row| format!("Patient {}", row / 8))
        .with("y", |s, row| {
            let at = |name| s.at(name, row);
            let upper = at("flag") * 8.0 * s.at("d", (row + 3) % 600).max(0.0);
            let level = f64::from(s.cell("g", row) == "mid");
            let twin = f64::from(twin_matters) * at("twin");
            at("y") + at("c") + at("d") + at("e") + upper + twin + 2.0 * (at("smoker") + at("dose") + level)
        })
}

/// A site with small groups, small cells, a near copy of a column, far values and people's names.
fn exposed(random: &mut Random, rows: usize) -> Sheet {
    let mut size = |choices: &[usize]| one_of(random, choices);
    let (flags, twins) = (size(&[1, 2, 3, 4, 6, 12, 30, 30]), size(&[1, 2, 4, rows]));
    let (flagged_smokers, flagged_doses) = (size(&[1, 2, 4, 15]), size(&[1, 3, 10]));
    let (rare_level, level_rows) = (size(&[0, 1, 2]), size(&[1, 3, 8, 30]));
    let strays = size(&[0, 0, 0, 2, 10]);
    let (far_column, far_response) =
        (one_of(random, &[0.0, 0.0, 2.0]), one_of(random, &[0.0, 0.0, 2.0, 50.0]));
    let ((signal, shared), far) =
        (one_of(random, &[(0.0, 0.0), (1.0, 0.0), (1.0, 2.0), (1.0, 2.0)]), (rows as f64).sqrt());
    let noise = Sheet::simulated(random.random(), rows);
    Sheet::simulated(random.random(), rows)
        .with("flag", |_, row| u8::from(row < flags))
        .with("smoker", |_, row| u8::from(if row < flags { row < flagged_smokers } else { row % 5 < 2 }))
        .with("dose", |_, row| {
            let is_dosed = if row < flags { row < flagged_doses } else { row % 7 < 2 };
            f64::from(is_dosed) * (1.0 + noise.at("a", row).abs())
        })
        .with("g", |_, row| {
            ["low", "mid", "high"][(rare_level + if row + level_rows >= rows { 0 } else { 1 + row % 2 }) % 3]
        })
        .with("g", |s, row| {
            if (60..60 + strays).contains(&row) { format!("stray {}", row / 2) } else { s.cell("g", row) }
        })
        .with("b", |s, row| s.at("b", row) + f64::from(row == FAR_COLUMN) * far_column * far)
        .with("twin", |s, row| s.at("a", row) + f64::from((row + 50) % rows < twins) * noise.at("b", row))
        .with("who", |_, row| format!("Patient {}", row / 8))
        .with("y", |s, row| {
            let at = |name| s.at(name, row);
            let level = f64::from(s.cell("g", row) == "mid") + f64::from(s.cell("g", row) == "high") * 2.0;
            let others = at("b") + at("d") + at("e") + at("dose") + level;
            let error = noise.at("c", row) + f64::from(row == FAR_RESPONSE) * far_response * far;
            signal * (2.0 * at("a") - at("c") + 2.0 * at("smoker") + 3.0 * at("flag"))
                + shared * others
                + error
        })
}

fn flags(random: &mut Random) -> String {
    let options: [&[&str]; 12] = [
        &["", "", "--method paper"],
        &["", "", "", "--loss squared", "--loss squared", "--loss composite", "--loss huber"],
        &["", "--tau 0.1,0.9", "--tau 0.25,0.5,0.75", "--tau 0.5,0.503", "--tau 0.5,0.975"],
        &["", "--central centre.csv", "--central centre.csv", "--holdout 0.4", "--holdout 0.01"],
        &["", "", "--keep flag,smoker,g", "--keep twin,a,dose,flag"],
        &["", "", "--pilot-penalty 1000"],
        &["", "", "--penalty 0.3"],
        &["", "", "--bandwidth 0.01", "--bandwidth 1000"],
        &["", "", "--min-sites 2"],
        &["", "--level 0.95", "--include e"],
        &["", "", "--by-level", "--reference g=mid --simultaneous --per a=10"],
        &[
            "",
            "",
            "",
            "--keep d:g,smoker,flag",
            "--keep e^2,e^3,e^4,flag,g",
            "--keep d:flag,e:smoker,g",
            "--keep flag:smoker,dose:d,g",
            "--keep dose:g --derive log(dose+1),dose^2,d:e",
        ],
    ];
    let chosen = options.map(|choices| one_of(random, choices)).join(" ");
    // With few columns, one row is less likely to move a quantile fit.
    let plain = "--exclude twin,g,dose,smoker --keep flag --central centre.csv --tau 0.2,0.5,0.8";
    if random.random_ratio(1, 6) { plain.to_owned() } else { chosen }
}

/// Adds the clusters, and weights of which one may be far the largest.
fn surveyed(sheet: Sheet, largest: f64) -> Sheet {
    sheet
        .with("home", |_, row| format!("Patient {}", row / HOME))
        .with("w", |_, row| if row == FAR_RESPONSE { largest } else { 1.0 + (row % 11) as f64 / 4.0 })
}

/// A file from which `COHORT` makes the sheet.
fn exported(mut sheet: Sheet, is_north: bool) -> Sheet {
    let rows = sheet.0[0].1.len();
    sheet.0.iter_mut().for_each(|(_, cells)| cells.extend_from_within(70..100));
    sheet = sheet
        .with("eligible", |_, row| u8::from(row < rows))
        .with("y", |s, row| s.at("y", row) + f64::from(row >= rows));
    if is_north {
        sheet = sheet.with("b", |s, row| 2.0 * s.at("b", row)).renamed("b", "twice_b");
        sheet = sheet.with("flag", |s, row| 2.0 - s.at("flag", row)).renamed("flag", "code");
    }
    sheet
}

/// The rows that north sets aside. Anyone who knew its responses could draw them from the plan's seed.
fn held_rows(sheet: &Sheet, rows: usize, held: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..rows).collect();
    order.sort_by(|a, b| sheet.at("y", *a).total_cmp(&sheet.at("y", *b)));
    let mut random = Random::seed_from_u64(1 << 8);
    for taken in 0..held {
        order.swap(taken, taken + (random.random::<f64>() * (rows - taken) as f64) as usize);
    }
    order[..held].to_vec()
}

fn term_names(plan: &Value) -> Vec<String> {
    let of_column = |column: &Value| {
        let name = column["name"].as_str().unwrap();
        let levels = column["category"]["levels"].as_array();
        levels.map_or(vec![name.to_owned()], |levels| {
            levels.iter().map(|level| format!("{name}={}", level.as_str().unwrap())).collect()
        })
    };
    let columns: Vec<String> = plan["columns"].as_array().unwrap().iter().flat_map(of_column).collect();
    let derived = plan["derived"].as_array().into_iter().flatten().flat_map(|term| {
        let name = |part: &str| term[part]["column"].as_str().unwrap();
        match term["kind"].as_str().unwrap() {
            "function" => vec!["log(dose+1)".to_owned()],
            "power" => vec![format!("{}^{}", name("base"), term["exponent"].as_f64().unwrap())],
            _ => {
                let right = columns.iter().filter(|own| own.split('=').next() == Some(name("right")));
                right.map(|right| format!("{}:{right}", name("left"))).collect()
            }
        }
    });
    columns.iter().cloned().chain(derived).collect()
}

fn parts(
    sheet: &Sheet,
    rows: usize,
    model: &Value,
    summary: &Value,
    refined: Option<[&Value; 2]>,
) -> Vec<Part> {
    let (names, settings) = (term_names(&model["plan"]), &model["plan"]["settings"]);
    let held = held_rows(sheet, rows, summary["rows_held"].as_u64().unwrap() as usize);
    let positions = |terms: &Value| serde_json::from_value::<Vec<usize>>(terms.clone()).unwrap();
    let mut parts = Vec::new();
    for (fit, sent) in summary["fits"].as_array().unwrap().iter().enumerate() {
        let (model_terms, selected) =
            (positions(&model["terms"][fit]), positions(&model["selections"][0]["selected"][fit]));
        for sent in sent["parts"].as_array().unwrap() {
            let terms: Vec<String> = model_terms.iter().map(|term| names[*term].clone()).collect();
            let rows: Vec<usize> = (0..rows).filter(|row| sent["held"] == held.contains(row)).collect();
            assert_eq!(sent["rows"], rows.len());
            let scores = refined.and_then(|[estimate, scores]| {
                let own = scores["fits"][fit]["parts"]
                    .as_array()?
                    .iter()
                    .find(|own| own["held"] == sent["held"])?;
                Some((own.clone(), vector(&estimate["slopes"][fit])))
            });
            parts.push(Part {
                scores,
                tau: settings["tau"][fit].as_f64().filter(|_| settings["loss"] == "quantile"),
                selected: (0..terms.len())
                    .filter(|j| {
                        sent["held"] == false
                            && model["plan"]["voting"] != true
                            && selected.contains(&model_terms[*j])
                    })
                    .collect(),
                gram: matrix(&sent["information"]).unwrap() * sent["noise"].as_f64().unwrap().powi(2),
                cells: DMatrix::from_fn(rows.len(), terms.len(), |i, j| value(sheet, &terms[j], rows[i])),
                sent: sent.clone(),
                terms,
                rows,
            });
        }
    }
    parts
}

impl Study {
    /// `None` if a site has to refuse the settings in round 1.
    pub fn draw(seed: u64) -> Option<Self> {
        let mut random = Random::seed_from_u64(seed);
        let (rows, mut flags) = (one_of(&mut random, &[120, 200, 400]), flags(&mut random));
        let (min_rows, rule) =
            one_of(&mut random, &[(5, ""), (5, ""), (3, "--min-rows 3"), (8, "--min-rows 8")]);
        let (sheet, twin_matters) = (exposed(&mut random, rows), random.random());
        // North comes first by name, as `held_rows` and `parts` expect.
        let others = &["south", "valley", "west", "wood"][..if VOTING.contains(&seed) { 4 } else { 1 }];
        let drawn = |(name, k): (&&'static str, u64)| (*name, ordinary(3 * seed + k, twin_matters));
        let mut sheets = vec![("north", sheet), drawn((&"centre", 2))];
        sheets.extend(others.iter().zip([1, 10_000, 20_000, 30_000]).map(drawn));
        if VOTING.contains(&seed) {
            flags = flags.replace("--method paper", "").replace("--min-sites 2", "");
            let exposure =
                one_of(&mut random, &["", " --exposure smoker", " --exposure flag", " --exposure c,g"]);
            flags += if flags.contains("--exclude") { "" } else { exposure };
        }
        let mut described = "";
        if SAMPLED.contains(&seed) {
            let sampling = one_of(
                &mut random,
                &["--cluster home --exclude w", "--cluster home --weights w", "--weights w"],
            );
            // Which clusters a site holds out is not worked out here.
            flags =
                format!("{} {sampling}", flags.replace("--method paper", "").replace("--holdout 0.4", ""));
            described = if sampling.contains("home") { "--cluster home" } else { "" };
            let largest = one_of(&mut random, &[1.0, 1.0, 30.0, 1000.0]);
            sheets.iter_mut().for_each(|(_, sheet)| *sheet = surveyed(sheet.clone(), largest));
        }
        let sheet = sheets[0].1.clone();
        if seed >= FIRST_WITH_GAPS {
            let columns =
                one_of(&mut random, &["c", "a,c,d,e,twin", "flag,smoker,dose,g", "a,d,flag,smoker,g,twin"]);
            sheets[0].1 = sheet.clone().holed(columns, one_of(&mut random, &[0.005, 0.05, 0.15]), seed);
            flags =
                format!("{} --impute {}", flags.replace("--method paper", ""), one_of(&mut random, &[2, 3]));
        } else if seed >= FIRST_WITH_COHORT {
            sheets.iter_mut().for_each(|(name, own)| *own = exported(own.clone(), *name == "north"));
            flags = format!("{flags} {COHORT}");
            described = one_of(&mut random, &["", COHORT]);
        }

        if seed.is_multiple_of(2) {
            flags += " --characteristics";
            let has_groups =
                flags.contains("--exposure") || flags.contains("--exclude twin") || !seed.is_multiple_of(8);
            flags += if has_groups {
                ""
            } else {
                one_of(&mut random, &[" --exposure smoker", " --exposure flag", " --exposure g"])
            };
        }
        if seed.is_multiple_of(3) && !flags.contains("--loss") && !flags.contains("paper") {
            flags += " --centiles";
        }
        let folder = Folder::with(
            &sheets.into_iter().map(|(name, sheet)| (name.to_owned(), sheet)).collect::<Vec<_>>(),
        );
        let mut messages = Vec::new();
        let mut north = |step: &str| {
            let ran = folder.call(&format!("site {step} {rule}"));
            assert!(ran.code == 0 || (ran.code == 1 && ran.out.is_empty()), "{seed}: {}", ran.err);
            folder.write("north.json", &ran.out);
            messages
                .extend((ran.code == 0).then(|| (serde_json::from_str::<Value>(&ran.out).unwrap(), ran.err)));
            (ran.code == 0).then_some(())
        };
        north(&format!("describe north.csv --categorical who {described}"))?;
        let the_others = |step: &str| {
            let answer = |site: &&str| {
                let ran = folder.call(&format!("site {}", step.replace('#', site)));
                folder.write(&format!("{site}.json"), &ran.out);
                ran.code
            };
            (others.iter().map(answer).sum::<i32>() == 0).then_some(())
        };
        let answers = others.iter().fold("north.json".to_owned(), |all, site| format!("{all} {site}.json"));
        the_others("describe #.csv").unwrap();
        folder.ok(&format!("central plan --response y --seed 1 {flags} {answers} > plan.json"));
        north("select north.csv plan.json")?;
        the_others("select #.csv plan.json")?;
        let model: Value =
            serde_json::from_str(&folder.ok(&format!("central merge plan.json {answers} > model.json")))
                .unwrap();
        let estimate = north("summarize north.csv model.json").and_then(|()| {
            the_others("summarize #.csv model.json")?;
            let central = if flags.contains("--central") { "--central centre.csv" } else { "" };
            let estimate = folder.call(&format!("central refine model.json {answers} {central}")).out;
            folder.write("estimate.json", &estimate);
            let estimate = serde_json::from_str::<Value>(&estimate).ok()?;
            north("refine north.csv estimate.json").map(|()| estimate)
        });
        let refined = estimate.as_ref().map(|estimate| [estimate, &messages[3].0]);
        let parts =
            messages.get(2).map_or(Vec::new(), |(summary, _)| parts(&sheet, rows, &model, summary, refined));
        let title = format!(
            "seed {seed}, {rows} rows, {} {rule}",
            flags.split_whitespace().collect::<Vec<_>>().join(" ")
        );
        Some(Self {
            title,
            min_rows,
            sheet,
            has_gaps: seed >= FIRST_WITH_GAPS,
            settings: model["plan"]["settings"].clone(),
            terms: term_names(&model["plan"]),
            messages,
            parts,
        })
    }

    pub fn is_small(&self, rows: usize) -> bool {
        (1..self.min_rows).contains(&rows)
    }
}

impl Part {
    pub fn position(&self, term: &str) -> Option<usize> {
        self.terms.iter().position(|other| other == term)
    }

    /// The places of the measured columns that the part reports on.
    pub fn measured(&self) -> Vec<usize> {
        MEASURED.iter().filter_map(|name| self.position(name)).filter(|j| self.gram[(*j, *j)] > 0.0).collect()
    }

    pub fn response(&self, study: &Study) -> DVector<f64> {
        DVector::from_iterator(self.rows.len(), self.rows.iter().map(|row| study.sheet.at("y", *row)))
    }

    /// Each row's distance from the mean.
    pub fn centred(&self) -> DMatrix<f64> {
        let means = self.cells.row_mean();
        DMatrix::from_fn(self.rows.len(), self.terms.len(), |i, j| self.cells[(i, j)] - means[j])
    }
}
