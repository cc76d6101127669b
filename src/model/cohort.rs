//! What turns a site's export into the study's rows and columns: definitions, criteria and a dictionary.

use super::Dictionary;
use super::expression::{Expression, Literal, malformed, quoted_name};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::names;
use serde::{Deserialize, Serialize};

const MAX_DEFINITIONS: usize = 2000;
const MAX_CRITERIA: usize = 50;

/// The settings that say which rows and columns a site makes of its file. docs/cohort.md explains them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cohort {
    /// As in [`Settings::define`](crate::Settings::define).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub define: Vec<String>,
    /// As in [`Settings::where`](crate::Settings::where).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub r#where: Vec<String>,
    /// The study's variables.
    #[serde(skip_serializing_if = "Dictionary::is_empty")]
    pub dictionary: Dictionary,
}

/// `[SITE:] NAME = EXPRESSION`
#[derive(Clone, Debug)]
pub struct Definition {
    /// `None` for all the sites.
    pub site: Option<String>,
    pub name: String,
    pub expression: Expression,
    /// What follows the sign of equality.
    formula: String,
}

/// The last colon before the name, and the sign after it with its length. Backticks hide both.
fn separators(characters: &[char]) -> Option<(Option<usize>, usize, usize)> {
    let (mut colon, mut is_quoted, mut at) = (None, false, 0);
    while at < characters.len() {
        match characters[at..] {
            ['\\', ..] if is_quoted => at += 1,
            ['`', ..] => is_quoted = !is_quoted,
            _ if is_quoted => {}
            [':', ..] => colon = Some(at),
            ['<', '-', ..] => return Some((colon, at, 2)),
            ['=' | '<' | '>' | '!', '=', ..] => return None,
            ['=', ..] => return Some((colon, at, 1)),
            _ => {}
        }
        at += 1;
    }
    None
}

/// A name with backticks or without.
fn name_in(characters: &[char]) -> String {
    let text = names::tidy(&String::from_iter(characters));
    let quoted = Expression::parse(&text, 0).ok().filter(|_| text.starts_with('`'));
    quoted.and_then(|own| own.renames().map(str::to_owned)).unwrap_or(text)
}

impl Definition {
    pub fn parse(text: &str) -> Result<Self> {
        let characters: Vec<char> = text.chars().collect();
        let nameless = |at: usize| malformed(text, at, &catalog::definition_without_name());
        let (colon, sign, length) = separators(&characters).ok_or_else(|| nameless(0))?;
        let name = name_in(&characters[colon.map_or(0, |at| at + 1)..sign]);
        if name.is_empty() {
            return Err(nameless(sign));
        }
        Ok(Self {
            site: colon.map(|at| name_in(&characters[..at])),
            name,
            expression: Expression::parse(text, sign + length)?,
            formula: String::from_iter(&characters[sign + length..]).trim().to_owned(),
        })
    }

    /// As it would be typed, for one site or for all.
    pub fn spelt(site: Option<&str>, name: &str, formula: &str) -> String {
        let of_site =
            |site: &str| if site.contains(['=', '`', '<']) { quoted_name(site) } else { site.to_owned() };
        let site = site.map_or(String::new(), |site| of_site(site) + ": ");
        format!("{site}{} = {formula}", quoted_name(name))
    }

    pub fn for_site(&self, site: Option<&str>) -> String {
        Self::spelt(site, &self.name, &self.formula)
    }

    pub fn applies_at(&self, site: &str) -> bool {
        self.site.as_deref().is_none_or(|own| names::are_same(own, site))
    }

    /// Whether the two make the same column, whichever sites they are for and however they are spaced.
    pub fn is_same_as(&self, other: &Self) -> bool {
        names::are_same(&self.name, &other.name) && self.expression.means(&other.expression)
    }

    pub fn in_words(&self) -> String {
        let site = self.site.as_ref().map_or(String::new(), |site| format!("At {site}, "));
        if let Some(recodings) = self.expression.recodings_of(&self.name) {
            return format!("{site}{} is recoded, with {recodings}.", self.name);
        }
        match self.expression.renames() {
            Some(old) => format!("{site}{old} is renamed {}.", self.name),
            None if self.expression.root.is_condition() => {
                format!("{site}{} says whether {}.", self.name, self.expression.in_words())
            }
            None => format!("{site}{} is {}.", self.name, self.expression.in_words()),
        }
    }
}

impl Cohort {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.define.len() > MAX_DEFINITIONS || self.r#where.len() > MAX_CRITERIA {
            return Err(catalog::too_many_expressions(MAX_DEFINITIONS, MAX_CRITERIA));
        }
        self.definitions().and(self.criteria()).and_then(|_| self.dictionary.check())
    }

    pub(crate) fn definitions(&self) -> Result<Vec<Definition>> {
        self.define.iter().map(|text| Definition::parse(text)).collect()
    }

    pub(crate) fn definitions_at(&self, site: &str) -> Result<Vec<Definition>> {
        Ok(self.definitions()?.into_iter().filter(|own| own.applies_at(site)).collect())
    }

    pub(crate) fn criteria(&self) -> Result<Vec<Expression>> {
        self.r#where.iter().map(|text| Expression::parse(text, 0)).collect()
    }

    fn expressions(&self) -> impl Iterator<Item = Expression> {
        let defining = self.definitions().into_iter().flatten().map(|own| own.expression);
        defining.chain(self.criteria().into_iter().flatten())
    }

    /// The columns that its definitions and criteria read.
    pub(crate) fn sources(&self) -> Vec<String> {
        names::distinct(self.expressions().flat_map(|own| own.columns()))
    }

    /// What brings each site's file into line: the definitions for single sites, and the dictionary.
    pub(crate) fn mapping(&self) -> Self {
        let local = self.definitions().into_iter().flatten().filter(|own| own.site.is_some());
        Self { define: local.map(|own| own.expression.text).collect(), r#where: Vec::new(), ..self.clone() }
    }

    /// The expressions that hold at every site.
    pub(crate) fn shared(&self) -> Vec<Expression> {
        let defining = self.definitions().into_iter().flatten().filter(|own| own.site.is_none());
        defining.map(|own| own.expression).chain(self.criteria().into_iter().flatten()).collect()
    }

    /// The columns that those read, which must mean the same at every site.
    pub(crate) fn shared_sources(&self) -> Vec<String> {
        names::distinct(self.shared().iter().flat_map(Expression::columns))
    }

    pub(crate) fn reads_together(&self, one: &str, other: &str) -> bool {
        self.expressions()
            .map(|own| own.columns())
            .any(|own| names::is_among(one, &own) && names::is_among(other, &own))
    }

    /// The names that a site's `columns` have after the definitions.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn names_after(&self, site: &str, mut columns: Vec<String>) -> Result<Vec<String>> {
        for Definition { name, expression, .. } in self.definitions_at(site)? {
            let old = expression.renames().filter(|old| self.dictionary.variable(old).is_none());
            columns.retain(|own| old.is_none_or(|old| !names::are_same(own, old)));
            columns.extend((!names::is_among(&name, &columns)).then_some(name));
        }
        Ok(columns)
    }

    /// Whether all the sites work a column out from itself, after which it need not be as the dictionary says.
    pub(crate) fn recodes(&self, column: &str) -> bool {
        let is_about_it = |text: &&String| names::key(text).contains(&names::key(column));
        self.define.iter().filter(is_about_it).filter_map(|text| Definition::parse(text).ok()).any(|own| {
            own.site.is_none()
                && names::are_same(&own.name, column)
                && names::is_among(column, &own.expression.columns())
        })
    }

    /// Whether a warning about one of a file's columns holds for a `defined` column that is made from it. It does not
    /// if the cohort deals with the codes that it names, or if it only asks whether numbers are codes.
    pub(crate) fn passes_on(&self, warning: &Diagnostic, defined: &str) -> bool {
        let source = warning.column.as_deref().unwrap_or_default();
        let mut mentioned = self.dictionary.variable(source).cloned().unwrap_or_default();
        for expression in self.expressions().filter(|own| names::is_among(source, &own.columns())) {
            mentioned.missing.extend(expression.literals().into_iter().filter_map(|own| match own {
                Literal::Number(number) => Some(number.to_string()),
                Literal::Word(word) => Some(word.clone()),
                _ => None,
            }));
            let renamed = self.dictionary.variable(defined).filter(|_| expression.renames().is_some());
            mentioned.missing.extend(renamed.into_iter().flat_map(|own| own.missing.clone()));
        }
        let is_a_great_age = |own: &String| own.parse().is_ok_and(|age: f64| (85.0..=130.0).contains(&age));
        let is_capped =
            warning.code == catalog::masked_ages::CODE && mentioned.missing.iter().any(is_a_great_age);
        !mentioned.lists_codes_of(warning)
            && !is_capped
            && warning.code != catalog::codes_read_as_numbers::CODE
    }

    /// The definitions of `own` at a site that this one does not have there.
    pub(crate) fn lacks(&self, own: &Self, site: &str) -> Result<Vec<Definition>> {
        let present = self.definitions_at(site)?;
        let mut lacking = own.definitions_at(site)?;
        lacking.retain(|definition| !present.iter().any(|other| other.is_same_as(definition)));
        Ok(lacking)
    }

    /// The criteria of `own` that this one does not have.
    pub(crate) fn lacks_criteria(&self, own: &Self) -> Result<Vec<String>> {
        let present = self.criteria()?;
        let lacking = own.criteria()?.into_iter().filter(|own| !present.iter().any(|other| other.means(own)));
        Ok(lacking.map(|own| own.text).collect())
    }

    /// With what a site has of its `own` coming first. Whatever both have is done once.
    pub(crate) fn after(&self, own: &Self, site: &str) -> Result<Self> {
        let define = self.lacks(own, site)?.into_iter().map(|definition| definition.for_site(Some(site)));
        Ok(Self {
            define: define.chain(self.define.clone()).collect(),
            r#where: [self.lacks_criteria(own)?, self.r#where.clone()].concat(),
            dictionary: if self.dictionary.is_empty() { &own.dictionary } else { &self.dictionary }.clone(),
        })
    }
}
