//! Columns and files that stand for something else: the response, the order of the rows, other units, the sites' own rows.

use crate::diagnostics::{assert_has, has};
use crate::support::{Sheet, run, seeded, three, with};

fn keeping(sheets: &[(String, Sheet)], keep: &str) -> Result<fedquant::Report, fedquant::Error> {
    run(sheets, &with(|own| own.keep = vec![keep.to_owned()]))
}

#[test]
fn the_response_again_is_named_in_any_form() {
    let forms: [fn(f64) -> String; 6] = [
        |y| y.to_string(),
        |y| (10.0 * y + 32.0).round().to_string(),
        |y| (-y / 3.0).exp().to_string(),
        |y| u8::from(y > 2.0).to_string(),
        |y| ["no", "yes"][usize::from(y < -1.0)].to_owned(),
        |y| ["short", "usual", "long"][usize::from(y > -1.0) + usize::from(y > 1.5)].to_owned(),
    ];
    for form in forms {
        let sheets = three(|_, sheet| sheet.with("again", |s, row| form(s.at("y", row))));
        let found = keeping(&sheets, "a");
        assert!(
            ["exact_copy_of_response", "copy_of_response", "cut_from_response"]
                .iter()
                .any(|code| has(&found, &format!("{code} again")))
        );
    }
    let strong = three(|_, sheet| {
        sheet.with("y", |s, row| s.at("y", row) + 6.0 * s.at("d", row) + 6.0 * f64::from(row % 4 == 2))
    });
    assert_eq!(keeping(&strong, "a").unwrap().warnings, [""; 0]);
}

#[test]
fn a_sorted_identifier_is_named_when_it_is_in_the_model() {
    let sheets = |drift: f64| {
        three(|_, sheet| {
            sheet
                .with("ref", |_, row| 70_000 + 9 * row + row * row % 7)
                .with("y", |s, row| s.at("y", row) + drift * row as f64)
        })
    };
    assert_has(&keeping(&sheets(0.02), "a"), &["sorted_identifier north south ref --exclude"]);
    assert_eq!(keeping(&sheets(0.0), "a").unwrap().warnings, [""; 0]);
}

#[test]
fn other_units_at_one_site_are_named() {
    for (name, factor) in [
        ("a", 100.0),
        ("a", 1.0 / 2.54),
        ("b", 2.2),
        ("a", 1.8),
        ("d", 0.001),
        ("d", 2.54),
        ("y", 24.0),
        ("a", 1.0 / 7.0),
        ("b", 5.0),
        ("y", 2.2),
    ] {
        let sheets = three(|site, sheet| {
            sheet.with(name, |s, row| s.at(name, row) * if site == 2 { factor } else { 1.0 })
        });
        assert_has(&keeping(&sheets, "d"), &[&format!("other_units {name} south")]);
    }
    // A site with a narrower range of people has the same slope.
    let narrow = |s: Sheet| {
        s.with("y", |s, row| s.at("y", row) - 1.2 * s.at("a", row)).with("a", |s, row| 0.4 * s.at("a", row))
    };
    assert_eq!(
        keeping(&three(|site, sheet| if site == 2 { narrow(sheet) } else { sheet }), "d").unwrap().warnings,
        [""; 0]
    );
}

#[test]
fn a_central_file_of_the_sites_own_rows_is_noticed() {
    let pooled = |sheets: &[(String, Sheet)]| {
        let mut all = sheets[0].1.clone();
        for (_, sheet) in &sheets[1..] {
            all.0.iter_mut().zip(&sheet.0).for_each(|((_, cells), (_, more))| cells.extend_from_slice(more));
        }
        all.0.iter_mut().for_each(|(_, cells)| cells.reverse());
        all
    };
    let sites = |count: u64, shift: f64| -> Vec<(String, Sheet)> {
        let site = |k: u64| Sheet::simulated(k, 300).with("a", |s, row| s.at("a", row) + shift * k as f64);
        (0..count).map(|k| (format!("s{k}"), site(k))).collect()
    };
    let says = |central: Sheet, sites: &[(String, Sheet)]| {
        let report = run(&[&[("centre".to_owned(), central)], sites].concat(), &seeded("y")).unwrap();
        has(&report, "central_rows_pooled")
    };
    for (count, shift) in [(2, 0.0), (2, 1.0), (3, 0.5), (9, 0.0)] {
        let sites = sites(count, shift);
        assert!(says(pooled(&sites), &sites), "{count} sites");
        assert!(says(pooled(&sites[..1]), &sites), "one of {count} sites");
    }
    let four = sites(4, 0.0);
    assert!(says(pooled(&four).only_rows(|row| row % 100 > 0), &four));
    for seed in 10..40 {
        assert!(!says(Sheet::simulated(seed, 1200), &four));
    }
}
