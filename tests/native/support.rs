use crate::diagnostics::assert_has;
use fedquant::{Coefficient, Coordinator, Dataset, Error, Message, Report, Settings, Site};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

/// A table as text, column by column.
#[derive(Clone)]
pub struct Sheet(pub Vec<(String, Vec<String>)>);

impl Sheet {
    /// y = 2a − b + 0.3c + noise, beside two idle columns and a category whose level "high" adds 1.5.
    pub fn simulated(seed: u64, rows: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut sheet = Self(Vec::new());
        for name in ["a", "b", "c", "d", "e", "y"] {
            sheet.0.push((
                name.to_owned(),
                (0..rows).map(|_| random.sample::<f64, _>(StandardNormal).to_string()).collect(),
            ));
        }
        sheet.with("g", |_, row| ["low", "low", "mid", "high"][row % 4]).with("y", |s, row| {
            s.at("y", row) + 2.0 * s.at("a", row) - s.at("b", row)
                + 0.3 * s.at("c", row)
                + 1.5 * f64::from(row % 4 == 3)
        })
    }

    /// A file without separators inside its cells.
    pub fn from_file(path: &str) -> Self {
        let text = std::fs::read_to_string(path).unwrap().replace('"', "");
        let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
        Self(
            (0..rows[0].len())
                .map(|j| (rows[0][j].to_owned(), rows[1..].iter().map(|row| row[j].to_owned()).collect()))
                .collect(),
        )
    }

    pub fn cell(&self, name: &str, row: usize) -> String {
        self.0.iter().find(|(other, _)| other == name).unwrap().1[row].clone()
    }

    /// NaN where the cell is missing.
    pub fn at(&self, name: &str, row: usize) -> f64 {
        self.cell(name, row).parse().unwrap_or(f64::NAN)
    }

    /// Adds or replaces a column.
    pub fn with<T: ToString>(mut self, name: &str, cell: impl Fn(&Self, usize) -> T) -> Self {
        let cells = (0..self.0[0].1.len()).map(|row| cell(&self, row).to_string()).collect();
        self.0.retain(|(other, _)| other != name);
        self.0.push((name.to_owned(), cells));
        self
    }

    pub fn only_rows(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept = |cells: &[String]| {
            (0..cells.len()).filter(|row| is_kept(*row)).map(|row| cells[row].clone()).collect()
        };
        Self(self.0.iter().map(|(name, cells)| (name.clone(), kept(cells))).collect())
    }

    pub fn renamed(mut self, old: &str, new: &str) -> Self {
        self.0.iter_mut().filter(|(name, _)| name == old).for_each(|(name, _)| *name = new.to_owned());
        self
    }

    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.0.iter().map(|(name, _)| name)).unwrap();
        (0..self.0[0].1.len())
            .for_each(|row| writer.write_record(self.0.iter().map(|(_, cells)| &cells[row])).unwrap());
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    }
}

/// The central machine and two sites, each changed by `change`, which is told its number.
pub fn three(change: impl Fn(usize, Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    ["centre", "north", "south"]
        .iter()
        .enumerate()
        .map(|(k, name)| (name.to_string(), change(k, Sheet::simulated(k as u64, 400))))
        .collect()
}

/// So many sites of so many rows, with no central machine.
pub fn sites(count: usize, rows: usize, change: impl Fn(Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    (0..count).map(|k| (format!("site {k}"), change(Sheet::simulated(k as u64, rows)))).collect()
}

pub fn list(names: &str) -> Vec<String> {
    names.split(',').map(str::to_owned).collect()
}

pub fn seeded(response: &str) -> Settings {
    let mut settings = Settings::new(response);
    settings.seed = Some(1);
    settings
}

/// A sheet named "centre" is the central machine's.
pub fn run(sheets: &[(String, Sheet)], settings: &Settings) -> Result<Report, Error> {
    let (mut sites, mut central) = (Vec::new(), None);
    for (name, sheet) in sheets {
        let dataset = Dataset::read(name, std::io::Cursor::new(sheet.csv()))?;
        if name == "centre" { central = Some(dataset) } else { sites.push(dataset) }
    }
    let report = fedquant::analyze(sites, central, settings)?;
    // NaN and infinity would be written as null, and not read back.
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
    Ok(report)
}

pub fn sites_of(sheets: &[(String, Sheet)]) -> Vec<Site> {
    sheets.iter().map(|(name, sheet)| Site::read(name, std::io::Cursor::new(sheet.csv())).unwrap()).collect()
}

/// Has each awaited site answer the coordinator's request, and gives the answers.
pub fn gather(coordinator: &mut Coordinator, sites: &mut [Site]) -> Vec<Message> {
    let (request, asked) =
        (coordinator.request(), sites.iter_mut().filter(|site| coordinator.awaits(site.name())));
    let answers: Vec<Message> = asked.map(|site| site.respond(&request).unwrap()).collect();
    answers.iter().for_each(|answer| coordinator.receive(answer.clone()).unwrap());
    answers
}

pub fn coefficient<'a>(report: &'a Report, name: &str) -> &'a Coefficient {
    report.fits[0]
        .coefficients
        .iter()
        .find(|c| c.name == name)
        .unwrap_or_else(|| panic!("{name} is not in the model"))
}

pub fn sentence(report: &Report, name: &str) -> String {
    serde_json::to_value(fedquant::front_end::Detail::new(report, name, 0, 400.0)).unwrap()["sentence"]
        .as_str()
        .unwrap()
        .to_owned()
}

pub fn names(report: &Report, start: &str) -> Vec<String> {
    report.fits[0]
        .coefficients
        .iter()
        .map(|c| c.name.clone())
        .filter(|name| name.starts_with(start))
        .collect()
}

pub fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = seeded("y");
    change(&mut settings);
    settings
}

#[track_caller]
pub fn assert_estimates(report: &Report, name: &str, truth: f64) {
    let found = coefficient(report, name).selective;
    assert!(
        (found.estimate - truth).abs() < 4.0 * found.std_error && found.std_error < truth.abs() / 4.0,
        "{name}: {found:?}"
    );
}

#[track_caller]
pub fn assert_says(text: &str, phrases: &[&str]) {
    assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{phrases:?} are not all in: {text}");
}

/// An edited message with a right checksum, by the recipe in docs/messages.md.
pub fn with_checksum(mut message: Value) -> String {
    fn bytes(value: &Value) -> Vec<u8> {
        let text = |text: &str| [b"s", &(text.len() as u64).to_le_bytes()[..], text.as_bytes()].concat();
        match value {
            Value::Null => b"z".to_vec(),
            Value::Bool(truth) => vec![if *truth { b't' } else { b'f' }],
            Value::Number(number) => [&b"n"[..], &(number.as_f64().unwrap() + 0.0).to_le_bytes()].concat(),
            Value::String(string) => text(string),
            Value::Array(items) => {
                [b"[".to_vec(), items.iter().flat_map(bytes).collect(), b"]".to_vec()].concat()
            }
            Value::Object(fields) => {
                let sorted: std::collections::BTreeMap<_, _> =
                    fields.iter().filter(|(key, _)| *key != "checksum").collect();
                [
                    b"{".to_vec(),
                    sorted.into_iter().flat_map(|(key, value)| [text(key), bytes(value)].concat()).collect(),
                    b"}".to_vec(),
                ]
                .concat()
            }
        }
    }
    message["checksum"] = Sha256::digest(bytes(&message))[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect::<String>()
        .into();
    message.to_string()
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// A scratch folder in which to run the command.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(sheets: &[(String, Sheet)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        sheets.iter().for_each(|(name, sheet)| folder.write(&format!("{name}.csv"), &sheet.csv()));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a line of the POSIX shell, in which `fedquant` is the command under test.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Ran {
        let script = format!("fedquant() {{ \"$0\" \"$@\"; }}; {line}");
        self.run(std::process::Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_fedquant")]))
    }

    fn run(&self, command: &mut std::process::Command) -> Ran {
        let output = command.current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// `@` at the start of a word stands for the project's folder.
    pub fn call(&self, line: &str) -> Ran {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let words = line
            .split_whitespace()
            .map(|word| word.strip_prefix('@').map_or(word.into(), |path| root.join(path)));
        self.run(std::process::Command::new(env!("CARGO_BIN_EXE_fedquant")).args(words))
    }

    /// Runs a command that must succeed. `> name` at its end also saves its output.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let (line, target) = line.split_once(" > ").unwrap_or((line, "output"));
        let ran = self.call(line);
        assert_eq!(ran.code, 0, "{line}: {}", ran.err);
        self.write(target, &ran.out);
        ran.out
    }

    #[track_caller]
    pub fn refuses(&self, code: i32, line: &str, expected: &str) {
        let ran = self.call(line);
        assert_eq!((ran.code, ran.out.as_str()), (code, ""), "{line}: {}", ran.err);
        assert_has(&ran, &[expected]);
    }

    /// The rows of one of result.json's tables. Flags may follow its name.
    #[track_caller]
    pub fn table(&self, name: &str) -> Vec<Value> {
        json(&self.ok(&format!("show result.json --table {name} --format json")))["rows"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Takes the sites "north" and "south" through every step, up to the summaries.
    pub fn exchange(&self, plan_flags: &str) {
        let each =
            |step: &str| ["north", "south"].map(|site| self.ok(&format!("site {}", step.replace('#', site))));
        each("describe #.csv > #0.json");
        self.ok(&format!(
            "central plan --response y --seed 1 {plan_flags} north0.json south0.json > plan.json"
        ));
        each("select #.csv plan.json > #1.json");
        self.ok("central merge plan.json north1.json south1.json > model.json");
        each("summarize #.csv model.json > #3.json");
    }

    /// Goes on from the summaries to the scores.
    pub fn refine(&self, central_flags: &str) {
        self.ok(&format!(
            "central refine model.json north3.json south3.json {central_flags} > estimate.json"
        ));
        for site in ["north", "south"] {
            self.ok(&format!("site refine {site}.csv estimate.json > {site}4.json"));
        }
    }

    /// The result of the four rounds by files, which must be that of one machine.
    #[track_caller]
    pub fn assert_mails_as_it_analyzes(&self, settings: &str, central: &str) {
        self.exchange(&format!("{settings} {central}"));
        self.refine(central);
        assert_eq!(
            self.ok(&format!("central infer --format json estimate.json south4.json north3.json south3.json north4.json {central}")),
            self.ok(&format!("analyze --response y --seed 1 --format json {settings} {central} north.csv south.csv"))
        );
    }
}
