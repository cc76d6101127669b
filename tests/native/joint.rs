//! Questions about more than one coefficient of a saved result.

use crate::support::{Folder, assert_says, three};
use fedquant::Report;

const ANALYZE: &str = "analyze --response y --seed 1 --tau 0.3,0.5 --format json north.csv south.csv";

fn saved() -> (Folder, Report) {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let report = Report::from_json(&folder.ok(&format!("{ANALYZE} > result.json"))).unwrap();
    (folder, report)
}

#[test]
fn the_covariance_has_the_squared_errors_on_its_diagonal() {
    for fit in saved().1.fits {
        let covariance = fit.covariance.unwrap();
        for (j, coefficient) in fit.coefficients.iter().enumerate() {
            assert_eq!(covariance[j][j].sqrt(), coefficient.selective.std_error);
            assert!((0..j).all(|i| covariance[i][j] == covariance[j][i]));
        }
    }
}

#[test]
fn the_command_gives_contrasts_in_every_format_and_refuses_what_is_not_one() {
    let (folder, report) = saved();
    let own = report.contrast("g=high - g=mid").unwrap();
    let json: serde_json::Value =
        serde_json::from_str(&folder.ok("contrast result.json g=high-g=mid --format json")).unwrap();
    assert_eq!(json["contrasts"][1]["selective"], serde_json::to_value(own[1].selective).unwrap());
    assert_says(&folder.ok("contrast result.json --format csv -- -a"), &["tau,contrast,", "0.3,'-a,-"]);
    assert_says(
        &folder.ok("contrast result.json a+b g=high --level 0.95"),
        &["95% interval", "g=high    τ = 0.5"],
    );
    for format in ["table", "json", "csv", "table"] {
        folder.ok(&format!("contrast result.json a --format {format} --output contrasts"));
    }
    let deep = "(".repeat(5000) + "a";
    for (wrong, cause) in [
        ("a-q", "not_a_coefficient q"),
        ("a*b", "product_of_coefficients"),
        ("a/0", "product_of_coefficients"),
        ("a+1", "not_a_sum"),
        ("a-", "ends_too_early"),
        ("(a", "unclosed_bracket"),
        ("a-a", "contrast_cancels"),
        (&deep, "not_a_coefficient"),
    ] {
        folder.refuses(2, &format!("contrast result.json {wrong}"), cause);
    }
}

#[test]
fn a_saved_result_can_be_shown_as_if_it_had_been_asked_for_that_way() {
    let (folder, alone) = saved();
    let flags = "--simultaneous --per a=10 --level 0.95";
    let together = folder.ok(&format!("show result.json --format json {flags}"));
    assert_eq!(together, folder.ok(&format!("{ANALYZE} {flags}")));
    let mut together = Report::from_json(&together).unwrap();
    assert_says(&together.to_svg(), &["95% simultaneous intervals"]);
    together.set_simultaneous(false).unwrap();
    together.set_confidence(0.9).unwrap();
    assert_eq!(together.fits, alone.fits);
}

#[test]
fn a_result_of_the_first_release_says_what_it_cannot_do() {
    let (folder, saved) = (Folder::with(&[]), "@tests/fixtures/format-1/result.json");
    folder.refuses(1, &format!("contrast {saved} CO"), "no_covariance");
    folder.refuses(1, &format!("show {saved} --simultaneous"), "no_covariance");
    assert_says(&folder.ok(&format!("show {saved} --per CO=100")), &["CO (per 100)"]);
}
