//! One column as all the sites describe it, and whether it can be used as a number or as a category.

use super::gaps;
use crate::central::checks::remarks;
use crate::diagnostic::{Control, Diagnostic, Result, catalog};
use crate::model::{Kind, Settings, Term};
use crate::protocol::{Category, ColumnDescription, Description};
use crate::text::names::{self, is_among};
use std::collections::{BTreeMap, BTreeSet};

/// By name, in natural order.
pub type Columns<'a> = BTreeMap<(String, String), Versions<'a>>;

/// One column as each site that has it describes it.
pub struct Versions<'a> {
    pub name: &'a str,
    pub at: Vec<(&'a Description, &'a ColumnDescription)>,
    pub all_sites: &'a [&'a Description],
}

pub enum Use {
    Number,
    Category(Category),
    LeftOut(Diagnostic),
}

pub fn match_by_name<'a>(sites: &'a [&'a Description]) -> Columns<'a> {
    let mut columns = Columns::new();
    for site in sites {
        for column in &site.columns {
            let versions = || Versions { name: &column.name, at: Vec::new(), all_sites: sites };
            columns
                .entry(names::natural_order(&column.name))
                .or_insert_with(versions)
                .at
                .push((site, column));
        }
    }
    columns
}

/// Warnings on names that differ only beyond ASCII, between a site whose encoding was guessed and another.
pub fn misread_names(columns: &Columns) -> Vec<Diagnostic> {
    let partial = columns.values().filter(|own| !own.name.is_ascii() && own.at.len() < own.all_sites.len());
    let partial: Vec<&Versions> = partial.collect();
    let is_guessed =
        |site: &&Description| site.notes.iter().any(|note| note.fix(Control::Encoding).is_some());
    let shape = |name: &str| names::key(name).replace(|c: char| !c.is_ascii(), "");
    let of_site = |site: &Description| {
        let has = |column: &&&Versions| column.at.iter().any(|(own, _)| own.site == site.site);
        let mut pairs = partial
            .iter()
            .filter(has)
            .flat_map(|own| partial.iter().filter(|other| !has(other)).map(move |other| (own, other)));
        let (own, other) = pairs.find(|(own, other)| shape(own.name) == shape(other.name))?;
        Some(catalog::misread_name(&site.site, own.name, other.name))
    };
    partial
        .first()
        .into_iter()
        .flat_map(|column| column.all_sites)
        .copied()
        .filter(is_guessed)
        .filter_map(of_site)
        .collect()
}

/// A description does not tell a flag that a few rows have from one that none has. A rare condition can be a strong
/// confounder, while a constant such as a site's number or the year is seldom 0.
fn is_rare_flag(column: &ColumnDescription) -> bool {
    column.constant && (column.kind == Kind::YesNo || column.levels == ["0"])
}

/// Whether it has a few numbers with a unit, which a site takes for a category although they can be numbers.
fn has_doses(column: &ColumnDescription) -> bool {
    column.kind == Kind::Category
        && column.unit.as_ref().is_some_and(|unit| unit.contains(char::is_lowercase))
}

impl Versions<'_> {
    pub fn label(&self) -> Option<(String, String)> {
        Some((self.name.to_owned(), self.at.iter().find_map(|(_, column)| column.label.clone())?))
    }

    pub fn unit(&self) -> Option<(String, String)> {
        let unit = self.at.iter().find_map(|(_, column)| column.unit.clone());
        Some((self.name.to_owned(), unit.filter(|_| self.mixed_units().is_none())?))
    }

    /// Its name with the lower and the higher, if the sites list just two values and they are one apart.
    pub fn two_values(&self) -> Option<(String, [String; 2])> {
        if self.at.iter().all(|(_, column)| column.kind == Kind::YesNo) {
            return Some((self.name.to_owned(), ["no", "yes"].map(str::to_owned)));
        }
        let mut values = BTreeSet::new();
        for (_, column) in &self.at {
            let is_listed = column.kind == Kind::YesNo || !column.levels.is_empty();
            let listed = is_listed.then_some(&column.levels)?.iter().map(|level| level.parse::<i16>().ok());
            values.extend(match column.kind {
                Kind::YesNo => vec![0, 1],
                _ => listed.collect::<Option<_>>()?,
            });
        }
        let (low, high) = (*values.first()?, *values.last()?);
        (low.checked_add(1) == Some(high))
            .then(|| (self.name.to_owned(), [low, high].map(|own| own.to_string())))
    }

    /// Whether some site lists two to four values, and none lists more.
    pub fn is_flag(&self) -> bool {
        let most = self.at.iter().map(|(_, column)| column.levels.len()).max();
        matches!(most, Some(2..=4))
    }

    /// The sites' warnings about the column, less those on its numbers unless it `is_numeric` in the plan.
    pub fn warnings(&self, is_numeric: bool) -> Vec<Diagnostic> {
        let applies = |column: &ColumnDescription, own: &Diagnostic| {
            is_numeric || column.kind != Kind::Number || own.fix(Control::Weights).is_some()
        };
        let own = remarks::from_sites(self.at.iter().flat_map(|(site, column)| {
            column.warnings.iter().filter(|own| applies(column, own)).map(|own| (&site.site, own))
        }));
        own.into_iter().chain(self.mixed_units().filter(|_| is_numeric)).collect()
    }

    /// The sites at which the column passes a test, if there are any.
    fn sites_where(&self, test: impl Fn(&ColumnDescription) -> bool) -> Option<Vec<&str>> {
        let sites: Vec<&str> =
            self.at.iter().filter(|(_, column)| test(column)).map(|(site, _)| site.site.as_str()).collect();
        (!sites.is_empty()).then_some(sites)
    }

    fn sites_with(&self, kind: Kind) -> Option<Vec<&str>> {
        self.sites_where(|column| column.kind == kind)
    }

    /// The first site that finds people in the column, and why.
    fn personal(&self) -> Option<(&str, &Diagnostic)> {
        let mut as_text = self.at.iter().filter(|(_, column)| column.kind == Kind::Text);
        as_text.find_map(|(site, column)| Some((site.site.as_str(), column.problem.as_ref()?)))
    }

    /// The sites at which it is absent or empty, if there are any.
    pub fn lacking(&self) -> Option<Vec<&str>> {
        let lacks = |site: &&&Description| {
            !self.at.iter().any(|(has, column)| has.site == site.site && column.kind != Kind::Empty)
        };
        let sites: Vec<&str> = self.all_sites.iter().filter(lacks).map(|site| site.site.as_str()).collect();
        (!sites.is_empty()).then_some(sites)
    }

    fn refuse_unreadable(&self) -> Result<()> {
        let Some((site, column)) = self.at.iter().find(|(_, column)| column.kind == Kind::Unreadable) else {
            return Ok(());
        };
        Err(catalog::unreadable_column(self.name, &column.problem.clone().unwrap_or_else(catalog::no_values))
            .at_site(&site.site))
    }

    fn could_be_labels(&self) -> bool {
        self.sites_with(Kind::Category).is_some()
    }

    pub fn check_response(&self) -> Result<()> {
        if let Some(sites) = self.lacking() {
            return Err(catalog::absent_response(self.name, &sites));
        }
        self.refuse_unreadable()?;
        match self.sites_where(|column| {
            matches!(column.kind, Kind::Category | Kind::Text | Kind::Date) && !has_doses(column)
        }) {
            Some(sites) => Err(catalog::response_not_numbers(self.name, &sites, self.could_be_labels())),
            None => Ok(()),
        }
    }

    /// For the column that holds the clusters or the weights, which `role` names.
    pub fn check_sampling(&self, role: &str) -> Result<()> {
        self.lacking().map_or(Ok(()), |sites| Err(catalog::absent_sampling_column(self.name, role, &sites)))
    }

    pub fn check_weights(&self) -> Result<()> {
        let no_numbers = [Kind::YesNo, Kind::Category, Kind::Text, Kind::Date, Kind::Unreadable];

        let sites = self.sites_where(|column| no_numbers.contains(&column.kind));
        sites.map_or(Ok(()), |sites| Err(catalog::weights_not_numbers(self.name, &sites)))
    }

    /// For the clusters' column: a warning if a site described it before it knew that.
    pub fn listed_clusters(&self) -> Option<Diagnostic> {
        Some(catalog::listed_clusters(self.name, &self.sites_where(|column| !column.levels.is_empty())?))
    }

    /// For a study without clusters: a warning if this column looks as if it should make them.
    pub fn unclaimed_clusters(&self) -> Option<Diagnostic> {
        Some(catalog::unclaimed_clusters(self.name, &self.sites_where(|column| column.repeats)?))
    }

    /// Whether it could be a confounder, were it usable. An identifier or a constant is in most files, and is none.
    pub fn is_meant_as_candidate(&self) -> bool {
        let is_measured = |column: &ColumnDescription| match column.kind {
            Kind::Number | Kind::YesNo | Kind::Category => !column.constant || is_rare_flag(column),
            Kind::Unreadable | Kind::Date => true,
            // Its levels are withheld, or its units are mixed.
            Kind::Text => column.problem.is_some(),
            Kind::RowNumber | Kind::Empty => false,
        };
        self.sites_where(is_measured).is_some() && self.sites_with(Kind::RowNumber).is_none()
    }

    /// Whether the analyst would miss it in a study without exposures. A date or a constant could not have been selected.
    pub fn is_a_loss(&self) -> bool {
        let could_be_selected =
            |column: &ColumnDescription| !column.constant && !matches!(column.kind, Kind::Date | Kind::Empty);
        self.is_meant_as_candidate() && self.sites_where(could_be_selected).is_some()
    }

    /// In a few words, for a column that is left out. The plan's note has the whole reason.
    pub fn why_unavailable(&self) -> Diagnostic {
        let name = self.name;
        match (self.lacking(), self.personal(), self.sites_where(|column| column.patchy)) {
            (Some(sites), ..) => catalog::confounder_absent(name, &sites),
            (_, Some((site, _)), _) => catalog::confounder_withheld(name, site),
            _ if self.sites_with(Kind::Date).is_some() => catalog::confounder_is_date(name),
            (.., Some(sites)) => {
                catalog::confounder_has_gaps(name, &sites, sites.len() < self.all_sites.len())
            }
            _ if self.at.iter().all(|(_, column)| column.constant) => catalog::confounder_is_rare(name),
            _ => catalog::confounder_differs(name),
        }
    }

    /// `is_needed` for a derived term.
    pub fn decide(&self, settings: &Settings, response: &Term, is_needed: bool) -> Result<Use> {
        let is_wanted = is_needed
            || is_among(self.name, &settings.include)
            || is_among(self.name, &settings.always_in_model());
        let is_category = is_among(self.name, &settings.categorical);
        if let Some(sites) = self.lacking() {
            // A column that must be there stops the study, and only leaving out those sites could mend that.
            let is_a_choice = is_wanted && sites.len() < self.all_sites.len();
            let (rows, all_rows, _) = gaps::rows_at(if is_a_choice { &sites } else { &[] }, self.all_sites);
            return Ok(Use::LeftOut(catalog::absent_column(&sites, rows, all_rows)));
        }
        if !is_category {
            if let Some(why) = self.not_a_measurement(is_wanted) {
                return Ok(Use::LeftOut(why));
            }
            self.refuse_unreadable()?;
        }
        if let Some(why) = gaps::too_many(self, settings, response).filter(|_| !is_wanted) {
            return Ok(Use::LeftOut(why));
        }
        let has_numbers = self.sites_with(Kind::Number).is_some() && !is_category;
        let as_text = self.sites_where(|column| {
            matches!(column.kind, Kind::Category | Kind::Text) && !(has_numbers && has_doses(column))
        });
        match (as_text, self.sites_with(Kind::Number).or(self.sites_with(Kind::RowNumber))) {
            (Some(text), Some(numbers)) if !is_category => {
                Err(catalog::numbers_and_text(self.name, &numbers, &text, self.could_be_labels()))
            }
            (None, _) if !is_category && self.at.iter().all(|(_, column)| column.constant) => Ok(constant()),
            (None, _) if !is_category => self.refuse_mixed_truths().map(|()| Use::Number),
            _ => self.category(),
        }
    }

    /// Yes and no are 1 and 0, so they match no other numbers.
    fn refuse_mixed_truths(&self) -> Result<()> {
        let is_binary =
            |levels: &[String]| !levels.is_empty() && levels.iter().all(|level| level == "0" || level == "1");
        let other_numbers =
            self.sites_where(|column| column.kind != Kind::YesNo && !is_binary(&column.levels));
        let Some((truths, numbers)) = self.sites_with(Kind::YesNo).zip(other_numbers) else { return Ok(()) };
        Err(catalog::truths_and_numbers(self.name, &truths, &numbers))
    }

    /// The sites whose levels no chain of shared levels links to `reference`. Each site has its own
    /// intercept, so their levels cannot be compared with it.
    fn unlinked(&self, reference: &str) -> Option<Vec<&str>> {
        let mut linked = BTreeSet::from([names::key(reference)]);
        let touches = |column: &ColumnDescription, linked: &BTreeSet<String>| {
            column.levels.iter().any(|level| linked.contains(&names::key(level)))
        };
        let mut apart: Vec<&ColumnDescription> = self.at.iter().map(|(_, column)| *column).collect();
        while let Some(next) = apart.iter().position(|column| touches(column, &linked)) {
            linked.extend(apart.swap_remove(next).levels.iter().map(|level| names::key(level)));
        }
        self.sites_where(|column| column.levels.len() > 1 && !touches(column, &linked))
    }

    fn not_a_measurement(&self, is_wanted: bool) -> Option<Diagnostic> {
        let (numbers, categories) =
            (self.sites_with(Kind::Number).unwrap_or_default(), self.sites_with(Kind::Category));
        if let Some(sites) = self.sites_with(Kind::Date) {
            return Some(catalog::holds_dates(&sites, &numbers));
        }
        // A small site may have too few rows to show that a category's levels repeat.
        if let Some(sites) = self.sites_with(Kind::Text).filter(|_| categories.is_none()) {
            if let Some((site, why)) = self.personal() {
                return Some(catalog::withheld_at_site(site, why));
            }
            return Some(catalog::holds_text(&sites, &numbers));
        }
        let sites = self.sites_with(Kind::RowNumber).filter(|_| !is_wanted)?;
        Some(catalog::holds_row_numbers(&sites))
    }

    fn category(&self) -> Result<Use> {
        let is_unlisted = |column: &ColumnDescription| {
            column.levels.is_empty() && matches!(column.kind, Kind::Number | Kind::Unreadable)
        };
        let none_listed =
            self.at.iter().all(|(_, column)| column.levels.is_empty() && column.kind != Kind::Category);
        // Where other sites list the levels, one that finds people in them withholds its part.
        if let Some((site, why)) = self.personal().filter(|_| none_listed) {
            return Err(catalog::cannot_be_category(self.name, site, why));
        }
        if let Some(sites) = self.sites_where(|column| is_unlisted(column) || none_listed) {
            return Err(catalog::levels_not_described(self.name, &sites));
        }
        // Sites send no counts, so the commonest level is judged by its rank at each.
        let mut levels: BTreeMap<(String, String), (&String, usize, f64)> = BTreeMap::new();
        for (site, column) in &self.at {
            for (rank, level) in column.levels.iter().enumerate() {
                let (_, sites, weight) = levels.entry(names::natural_order(level)).or_insert((level, 0, 0.0));
                (*sites, *weight) = (*sites + 1, *weight + site.rows as f64 / (rank + 1) as f64);
            }
        }
        let commonest = levels.values().rev().max_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
        let Some((reference, ..)) =
            commonest.filter(|_| self.at.iter().any(|(_, column)| column.levels.len() > 1))
        else {
            return Ok(constant());
        };
        if let Some(sites) = self.unlinked(reference) {
            return Ok(Use::LeftOut(catalog::unlinked_levels(&sites, reference)));
        }
        let others = levels.values().map(|(level, ..)| *level).filter(|level| level != reference);
        Ok(Use::Category(Category { reference: (*reference).clone(), levels: others.cloned().collect() }))
    }

    /// A note on the sites that can say nothing about the column, or about some of its levels.
    pub fn gaps(&self, category: Option<&Category>) -> Option<Diagnostic> {
        let name = self.name;
        let Some(category) = category else {
            let sites = self.sites_where(|column| column.constant)?;
            return Some(catalog::constant_at_sites(name, &sites));
        };
        if let Some((site, why)) = self.personal() {
            return Some(catalog::category_withheld(name, site, why));
        }
        let all_levels = || category.levels.iter().chain([&category.reference]);
        let sites = self.sites_where(|column| column.levels.len() <= category.levels.len())?;
        let mut sites_having: BTreeMap<String, usize> = BTreeMap::new();
        self.at
            .iter()
            .flat_map(|(_, column)| &column.levels)
            .for_each(|level| *sites_having.entry(names::key(level)).or_default() += 1);
        let rare: Vec<&String> =
            all_levels().filter(|level| sites_having[&names::key(level)] < self.at.len()).collect();
        Some(catalog::rare_levels(name, &sites, &rare))
    }

    fn mixed_units(&self) -> Option<Diagnostic> {
        let has_percent = self.sites_where(|column| column.unit.as_deref() == Some("%")).is_some();
        let units = self.at.iter().filter(|(_, column)| has_percent || column.unit.is_some());
        let units: Vec<(&str, &str)> = units
            .map(|(site, column)| (column.unit.as_deref().unwrap_or("no sign"), site.site.as_str()))
            .collect();
        let listed: Vec<String> = units.iter().map(|(unit, site)| format!("{unit} at {site}")).collect();
        units
            .iter()
            .any(|(unit, _)| !names::are_same(unit, units[0].0))
            .then(|| catalog::mixed_units(self.name, &listed))
    }
}

fn constant() -> Use {
    Use::LeftOut(catalog::constant_column())
}
