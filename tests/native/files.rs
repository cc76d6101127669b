//! No file is lost, and text stays text wherever it is written.

use crate::diagnostics::assert_has;
use crate::support::{Folder, assert_says, run, seeded, three};

const ANALYZE: &str = "analyze --response y --seed 1 north.csv south.csv";

fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.map(|path| (path.display().to_string(), std::fs::read(path).unwrap_or_default())).collect();
    files.sort();
    files
}

#[test]
fn every_command_writes_its_output_to_a_file_and_replaces_only_its_own_kind() {
    let folder = Folder::with(&three(|_, sheet| sheet.renamed("a", "größe")));
    folder.exchange("");
    folder.ok(&format!("{ANALYZE} --format json > result.json"));
    let commands = [
        "site describe north.csv",
        "central plan --response y --seed 1 north0.json south0.json",
        "site select north.csv plan.json",
        "central merge plan.json north1.json south1.json",
        "site summarize north.csv model.json",
        "central infer model.json north3.json south3.json --format json",
        ANALYZE,
        "show result.json --format csv",
        "simulate --seed 1 --runs 2 --columns 10",
        "simulate --seed 1 --runs 2 --columns 10 --format json",
    ];
    for (k, command) in commands.iter().enumerate() {
        let printed = folder.ok(command);
        for _ in 0..2 {
            assert_eq!(folder.ok(&format!("{command} --output {k}.out")), "");
            assert_eq!(folder.read(&format!("{k}.out")), printed);
        }
    }
    let before = contents(&folder);
    for (k, command) in commands.iter().enumerate() {
        for other in (0..commands.len())
            .filter(|other| *other != k)
            .map(|other| format!("{other}.out"))
            .chain(["centre.csv".into()])
        {
            folder.refuses(2, &format!("{command} --output {other}"), &format!("output_exists {other}"));
        }
    }
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_refused_or_failed_command_changes_no_file() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.ok(&format!("{ANALYZE} --plot p.svg --report r.html"));
    folder.ok(&format!("{ANALYZE} --plot p.svg --report r.html --format json --output r.json"));
    std::fs::hard_link(folder.path("north.csv"), folder.path("linked.svg")).unwrap();
    folder.write("scenario-IV.svg", "<svg><!-- someone's own drawing --></svg>");
    let before = contents(&folder);
    for (code, line, cause) in [
        (2, "analyze --response y --plot centre.csv north.csv south.csv", "output_exists centre.csv"),
        (2, &format!("{ANALYZE} --plot linked.svg"), "output_is_input"),
        (2, &format!("{ANALYZE} --report p.svg"), "output_exists report"),
        (2, &format!("{ANALYZE} --plot new --report ./new"), "output_given_twice"),
        (2, "show r.json --format json --output r.json", "output_is_input"),
        (2, "simulate --scenario IV --plots .", "output_exists plot"),
        (1, &format!("{ANALYZE} --tau 0.3 --plot p.svg --report absent/r.html"), "file_access write"),
        (1, &format!("{ANALYZE} --output folder/"), "file_access write"),
        (1, &format!("{ANALYZE} west.csv --plot p.svg --output new"), "file_access west"),
    ] {
        folder.refuses(code, line, cause);
    }
    assert_eq!(contents(&folder), before);
}

#[cfg(unix)]
#[test]
fn links_pipes_and_a_full_disk_lose_nothing() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let shell = |line: &str| folder.shell(&line.replace('#', &format!("fedquant {ANALYZE}")));
    let data = folder.read("north.csv");
    assert_eq!(shell("ln -s north.csv soft.svg; # --plot soft.svg").code, 2);
    assert_eq!((shell("# >> north.csv").code, folder.read("north.csv")), (2, data));
    assert_says(
        &shell("ln -s real.svg link.svg; # --plot link.svg; test -L link.svg && cat real.svg").out,
        &["<svg"],
    );
    assert_says(&shell("# --plot /dev/stdout --report /dev/null").out, &["<svg", "intervals for y"]);
    let plot = folder.read("real.svg");
    assert_has(
        &shell("trap '' XFSZ; ulimit -f 1; # --tau 0.3 --plot real.svg"),
        &["file_access write real.svg"],
    );
    assert_eq!(folder.read("real.svg"), plot);
    for split in ["--split 2", "--split-by g"] {
        let line = format!("analyze --response y --seed 1 {split}");
        assert_eq!(
            shell(&format!("cat north.csv | fedquant {line} /dev/stdin")).out,
            folder.ok(&format!("{line} north.csv"))
        );
    }
}

#[test]
fn a_site_named_like_a_flag_is_a_file_in_the_command_that_repeats_the_run() {
    let sheets = three(|_, sheet| sheet).into_iter().zip(["centre", "--plot=centre", "-x"]);
    let sheets: Vec<_> = sheets.map(|((_, sheet), name)| (name.to_owned(), sheet)).collect();
    let (folder, json) = (Folder::with(&sheets), run(&sheets, &seeded("y")).unwrap().to_json());
    folder.write("r.json", &json);
    folder.ok("show r.json --report r.html");
    let html = folder.read("r.html");
    let command = html.split("<pre>fedquant ").nth(1).unwrap().split("</pre>").next().unwrap();
    assert_eq!(folder.ok(&format!("{command} --format json")), json);
}

#[test]
fn no_text_of_a_saved_result_can_command_a_terminal() {
    let mut report = run(&three(|_, sheet| sheet), &seeded("y")).unwrap();
    let codes = "x\u{1b}]0;title\u{7}\u{9b}2J\u{202e}\r\u{7f}";
    report.settings.response = codes.into();
    report.sites[0].name = codes.into();
    report.notes.push(codes.into());
    report.fits[0].warnings.push(codes.into());
    report.diagnostics[0].message = codes.into();
    report.diagnostics[0].code = codes.into();
    report.fits[0].coefficients[0].name = codes.into();
    report.fits[0].coefficients[0].selected_by.push(codes.into());
    let folder = Folder::with(&[]);
    folder.write("r.json", &serde_json::to_string(&report).unwrap());
    for format in ["table", "csv", "json"] {
        let ran = folder.call(&format!("show r.json --format {format} --plot p.svg --report r.html"));
        let written = [ran.out, ran.err, folder.read("p.svg"), folder.read("r.html")];
        assert!(written.iter().all(|text| text.contains("title")
            && !text.contains(|c: char| !c.is_ascii_graphic() && codes.contains(c))));
    }
    assert_eq!(fedquant::Report::from_json(&folder.ok("show r.json --format json")).unwrap(), report);
}

#[test]
fn a_spreadsheet_finds_no_formula_by_either_separator_and_is_told_of_unicode() {
    let mut report = run(&three(|_, sheet| sheet), &seeded("y")).unwrap();
    assert!(report.to_csv().starts_with("tau,"));
    let names = ["größe;=1+1", "a; @SUM(A1)", "b,c;\"-2", "d\n+3"];
    for (coefficient, name) in report.fits[0].coefficients.iter_mut().zip(names) {
        (coefficient.name, coefficient.selected_by) = (name.into(), vec!["north".into(), "=south".into()]);
    }
    let csv = report.to_csv();
    assert!(csv.starts_with("\u{feff}tau,") && csv.contains("größe;'=1+1"));
    assert!(
        csv.split([';', '\n'])
            .all(|cell| !cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@'])),
        "{csv}"
    );
}
