//! The named arguments of Python and R: Python's types, R's help, and the library's own lists of them.

use super::{choices, comment, referred_to, without_null};
use crate::stats::testing::assert_generated;
use crate::{ReadOptions, Rules, Settings};
use schemars::JsonSchema;
use serde_json::Value;

/// The options for reading that only a front end sets. A site's `exclude` is a parameter of its own.
const NOT_ARGUMENTS: [&str; 4] = ["share", "rows_above_footer", "names_elsewhere", "exclude"];
/// These take more than their type in JSON: numbers and truths as well as text, or the path of a file.
const CODES: [(&str, &str); 4] = [
    ("dictionary", "Path"),
    ("missing", "Codes"),
    ("not_missing", "Codes"),
    ("reference", "Mapping[str, Code]"),
];

struct Argument {
    name: String,
    python: String,
    /// Its type in JSON.
    shape: Value,
    choices: Vec<String>,
    help: String,
}

fn arguments<T: JsonSchema>(but: &[&str]) -> Vec<Argument> {
    let root = schemars::schema_for!(T).to_value();
    let resolved = |schema: &Value| referred_to(schema).map_or(schema, |name| &root["$defs"][name]).clone();
    let single = |schema: &Value| {
        let literal = choices(&resolved(schema)).map(|all| format!("Literal[{}]", all.join(", ")));
        let names = [("string", "str"), ("number", "float"), ("integer", "int"), ("boolean", "bool")];
        literal.unwrap_or_else(|| names.iter().find(|(own, _)| schema["type"] == *own).unwrap().1.to_owned())
    };
    let argument = |(name, schema): (&String, &Value)| {
        let (own, is_nullable) = without_null(schema);
        let python = match (CODES.iter().find(|(own, _)| own == name), own["type"].as_str()) {
            (Some((_, python)), _) => (*python).to_owned(),
            (_, Some("array")) => format!("{0} | Sequence[{0}]", single(&own["items"])),
            (_, Some("object")) => format!("Mapping[str, {}]", single(&own["additionalProperties"])),
            _ => single(&own) + if is_nullable { " | None" } else { "" },
        };
        let choices = choices(&resolved(own.get("items").unwrap_or(&own))).unwrap_or_default();
        Argument {
            name: name.clone(),
            python,
            shape: own["type"].clone(),
            choices,
            help: comment(schema).unwrap(),
        }
    };
    root["properties"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(name, _)| !but.contains(&name.as_str()))
        .map(argument)
        .collect()
}

/// The settings, the options for reading, and the rules.
fn groups() -> [Vec<Argument>; 3] {
    [arguments::<Settings>(&["response"]), arguments::<ReadOptions>(&NOT_ARGUMENTS), arguments::<Rules>(&[])]
}

#[test]
fn pythons_arguments_are_those_of_rust() {
    let lines = |all: &[Argument]| {
        all.iter().map(|own| format!("    {}: {}\n", own.name, own.python)).collect::<String>()
    };
    let [settings, reading, rules] = groups().map(|group| lines(&group));
    let text = format!(
        "class SiteOptions(TypedDict, total=False):\n{reading}{rules}\n\nclass Settings(SiteOptions, total=False):\n{settings}"
    );
    assert_generated(
        "bindings/python/python/fedquant/_arguments.py",
        "# The rest is generated from the Rust types.\n",
        &text,
    );
}

#[test]
fn the_help_of_r_has_every_argument() {
    let item = |Argument { name, choices, help, .. }: &Argument| {
        let code = |(place, piece): (usize, &str)| {
            if place % 2 == 1 { format!("\\code{{{piece}}}") } else { piece.to_owned() }
        };
        let one_of = if choices.is_empty() {
            String::new()
        } else {
            format!(" The choices are `{}`.", choices.join("`, `"))
        };
        let help: String = (help.replace('%', "\\%") + &one_of).split('`').enumerate().map(code).collect();
        format!("\\item{{\\code{{{name}}}}}{{{help}}}\n")
    };
    let section = |(title, group): (&str, Vec<Argument>)| {
        format!("\\section{{{title}}}{{\\describe{{\n{}}}}}\n", group.iter().map(item).collect::<String>())
    };
    let text: String = ["The question", "Reading the data", "Disclosure rules"]
        .into_iter()
        .zip(groups())
        .map(section)
        .collect();
    assert_generated(
        "bindings/r/man/fedquant-settings.Rd",
        "% The rest is generated from the Rust types.\n",
        &text,
    );
}

#[test]
fn the_library_knows_each_arguments_group_and_shape() {
    let groups = groups();
    let list = |name: &str, all: Vec<&Argument>| {
        format!(
            "pub const {name}: &str = {:?};\n",
            all.iter().map(|own| own.name.as_str()).collect::<Vec<_>>().join(" ")
        )
    };
    let text = list("READING", groups[1].iter().collect())
        + &list("RULES", groups[2].iter().collect())
        + &list("LISTS", groups.iter().flatten().filter(|own| own.shape == "array").collect())
        + &list("MAPPINGS", groups.iter().flatten().filter(|own| own.shape == "object").collect());
    assert_generated(
        "src/local/embedded/argument_names.rs",
        "// The rest is generated from the types.\n",
        &text,
    );
}

#[test]
fn the_command_has_a_flag_for_every_argument() {
    use crate::local::flags::{ReadFlags, RulesFlags, SettingsFlags};
    use clap::Args;
    let command = RulesFlags::augment_args(ReadFlags::augment_args(SettingsFlags::augment_args(
        clap::Command::new(""),
    )));
    for Argument { name, .. } in groups().iter().flatten() {
        assert!(command.get_arguments().any(|flag| flag.get_id() == name), "{name}");
    }
}
