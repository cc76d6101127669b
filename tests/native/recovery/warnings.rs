//! Looks in a study's messages for the cells that the checks for misread files notice.

use crate::support::{Folder, three};

#[test]
fn a_warning_quotes_a_value_only_if_the_rules_allow_it() {
    for (rows, per_home, rule) in
        [(1, 1, 5), (4, 1, 5), (5, 1, 5), (7, 1, 8), (2, 1, 2), (12, 3, 5), (15, 3, 5)]
    {
        let folder = Folder::with(&three(|site, sheet| {
            let is_coded = |row: usize| site == 1 && row < rows;
            sheet
                .with("home", |_, row| format!("H{}", row / per_home))
                .with("d", |s, row| if is_coded(row) { -7777.0 } else { s.at("d", row) })
                .with("pain", |_, row| if site == 1 && row == 99 { 8888 } else { row % 5 })
                .with("region", |_, row| if is_coded(row) { "NA" } else { ["EU", "AS"][row / 3 % 2] })
                .with("street", |_, row| {
                    if row < 3 {
                        format!("{row}4 Mill Lane")
                    } else {
                        (if row < 9 { "0" } else { "" }).to_owned()
                    }
                })
                .with("crp", |_, row| {
                    if site == 1 && row == 7 { "<0.4321".to_owned() } else { (row % 50).to_string() }
                })
        }));
        let file = folder.read("north.csv").replacen('\n', "\nSECRET,mg,cm,kg,s,,,,,,,\n", 1);
        folder.write("north.csv", &file);
        let cluster = if per_home > 1 { "--cluster home" } else { "" };
        let own = format!("north.csv --min-rows {rule} {cluster}");
        let described = folder.call(&format!("site describe {own}"));
        folder.write("north0.json", &described.out);
        let plan = folder
            .ok(&format!("central plan --response y --exclude crp,street {cluster} north0.json > plan.json"));
        let selection = folder.ok(&format!("site select {own} plan.json > north1.json"));
        folder.ok("central merge plan.json north1.json > model.json");
        let sent =
            [described.out, plan, selection, folder.ok(&format!("site summarize {own} model.json"))].concat();
        for quote in ["d=-7777", "-7777 in", "region=NA"] {
            assert_eq!(
                sent.contains(quote),
                rows / per_home >= rule,
                "{quote}: {rows} rows under a rule of {rule}"
            );
            assert!(described.err.contains(quote), "the site is not shown {quote}");
        }
        assert!(rule <= 3 || !sent.contains("Mill Lane"));
        for secret in ["=8888", "8888 in", "<0.4321", "SECRET"] {
            assert!(!sent.contains(secret), "{secret} left the site");
        }
    }
}
