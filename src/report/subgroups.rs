//! An exposure's effect within each level of a modifier, with the test of interaction.

use super::axis::Axis;
use super::case::{Case, Cell};
use super::exhibit::{Exhibit, Topic};
use super::markup::{Align, MUTED, Svg, TEXT, fitted, text_width};
use super::naming::doubling;
use super::scale::Scale;
use super::wald::{self, Hypothesis, Tested};
use crate::diagnostic::{Result, catalog};
use crate::model::Term;
use crate::result::{Equation, Interval, Predictor, Report};
use crate::text::names;
use serde_json::json;

const LINE: f64 = 20.0;
/// The findings quote at most so many effects of one exposure.
const MOST_QUOTED: usize = 6;

/// An exposure and a modifier whose product is whole in some fits.
struct Modified<'a> {
    report: &'a Report,
    exposure: Term,
    /// A category's levels, the reference first. Empty for a number.
    levels: &'a [String],
    modifier: &'a Predictor,
    fits: Vec<(usize, &'a Equation)>,
}

/// The effect in one subgroup.
struct Effect<'a> {
    fit: usize,
    /// The exposure's level, if it has levels.
    level: Option<&'a str>,
    within: &'a str,
    /// Per unit. `None` if the sites' summaries do not determine it.
    interval: Option<Interval>,
}

impl<'a> Modified<'a> {
    fn all(report: &'a Report) -> Vec<Self> {
        let terms = report.fits.iter().filter_map(|fit| fit.equation.as_ref()).flat_map(|own| &own.terms);
        let mut products: Vec<Term> = Vec::new();
        for product in terms.filter(|own| matches!(own, Term::Product { .. })).map(Term::whole) {
            products.extend((!products.contains(&product)).then_some(product));
        }
        products.iter().filter_map(|own| Self::new(report, own)).filter(|own| !own.fits.is_empty()).collect()
    }

    fn new(report: &'a Report, product: &Term) -> Option<Self> {
        let (&[left, right], is_named) = (product.parts().as_slice(), |term: &Term| {
            names::is_among(&term.to_string(), report.settings.exposures())
        }) else {
            return None;
        };
        let with_levels =
            |term: &Term| report.predictor(&term.to_string()).filter(|own| !own.levels.is_empty());
        let roles =
            || [(left, right), (right, left)].into_iter().filter_map(|(a, b)| Some((a, with_levels(b)?)));
        let (exposure, modifier) =
            roles().find(|own| is_named(own.0)).or_else(|| roles().find(|_| is_named(product)))?;
        let equations = report
            .fits
            .iter()
            .enumerate()
            .filter(|(_, fit)| !fit.curves.iter().any(|curve| product.reads(&curve.column)));
        let equations: Vec<_> =
            equations.filter_map(|(place, fit)| Some((place, fit.equation.as_ref()?))).collect();
        let is_category = |term: &Term| term.levels().iter().any(|own| exposure.reads(own.0));
        let is_category = equations.iter().flat_map(|own| &own.1.terms).any(is_category);
        let levels = with_levels(exposure).filter(|_| is_category).map_or(&[][..], |own| &own.levels);
        let size = levels.len().saturating_sub(1).max(1) * (modifier.levels.len() - 1);
        let is_whole = |own: &(usize, &Equation)| {
            own.1.terms.iter().filter(|term| term.whole() == *product).count() == size
        };
        Some(Self {
            report,
            exposure: exposure.clone(),
            levels,
            modifier,
            fits: equations.into_iter().filter(is_whole).collect(),
        })
    }

    /// What is compared with the exposure's reference.
    fn compared(&self) -> Vec<Option<&'a str>> {
        self.levels
            .get(1..)
            .map_or(vec![None], |others| others.iter().map(|own| Some(own.as_str())).collect())
    }

    fn weights(&self, equation: &Equation, level: Option<&str>, within: &str) -> Vec<f64> {
        let change = |factor: &Term| match (factor, level) {
            _ if factor.whole() != self.exposure => 0.0,
            (Term::Level { level: own, .. }, Some(level)) => {
                f64::from(own == level) - f64::from(*own == self.levels[0])
            }
            _ => 1.0,
        };
        let subgroup = Case::default().with(&self.modifier.column, Cell::Level(within.to_owned()));
        let there =
            |factor: &Term| if factor.reads(&self.modifier.column) { subgroup.value(factor) } else { 0.0 };
        equation.weights(|term| match term {
            Term::Product { left, right } => change(left) * there(right) + there(left) * change(right),
            alone => change(alone),
        })
    }

    fn effects(&self) -> Vec<Effect<'a>> {
        let mut effects = Vec::new();
        for ((fit, equation), level) in
            self.fits.iter().flat_map(|fit| self.compared().into_iter().map(move |own| (fit, own)))
        {
            effects.extend(self.modifier.levels.iter().map(|within| {
                let interval =
                    equation.interval(&self.weights(equation, level, within), self.report.settings.level);
                Effect { fit: *fit, level, within, interval }
            }));
        }
        effects
    }

    fn modifier_name(&self) -> String {
        self.report.name_of(&Term::column(&self.modifier.column))
    }

    fn tests(&self) -> Vec<Tested> {
        let of_fit = |(fit, equation): &(usize, &Equation)| {
            let mut differences = Vec::new();
            for level in self.compared() {
                let each = self.modifier.levels.iter().map(|within| self.weights(equation, level, within));
                let each: Vec<Vec<f64>> = each.filter(|own| equation.determines(own)).collect();
                differences
                    .extend(each.windows(2).map(|pair| crate::stats::kernels::minus(&pair[1], &pair[0])));
            }
            Some(Tested {
                term: format!("{}:{}", self.exposure, self.modifier.column),
                label: format!("{} × {}", self.report.name_of(&self.exposure), self.modifier_name()),
                hypothesis: Hypothesis::Interaction,
                fit: Some(*fit),
                test: equation.test(differences)?,
            })
        };
        self.fits.iter().filter_map(of_fit).collect()
    }

    /// For the step that its heading names.
    fn stepped(&self, effect: &Effect) -> Option<Interval> {
        Some(effect.interval?.times(self.report.units(&self.exposure) * doubling(&self.exposure)))
    }

    fn scale(&self) -> Scale {
        Scale::holding(self.report, self.effects().iter().filter_map(|own| self.stepped(own)).collect())
    }

    fn printed(&self, scale: &Scale, effect: &Effect) -> String {
        self.stepped(effect).map_or("Too few rows".to_owned(), |own| scale.printed(scale.of_change(own)))
    }

    /// Such as "Arm: drug against placebo".
    fn heading(&self, level: Option<&str>) -> String {
        let against = level.map(|level| format!(": {level} against {}", self.levels[0]));
        self.report.heading_of(&self.exposure) + &against.unwrap_or_default()
    }

    fn table(&self) -> Vec<Vec<String>> {
        let (scale, effects, report) = (self.scale(), self.effects(), self.report);
        let fits =
            self.fits.iter().map(|own| format!("{}, {}", scale.noun(), report.title_of(&report.fits[own.0])));
        let headings = ["Exposure".to_owned(), format!("Within {}", self.modifier_name())];
        let row = |first: &Effect| {
            let alike = effects.iter().filter(|own| (own.level, own.within) == (first.level, first.within));
            let names = [self.heading(first.level), first.within.to_owned()];
            names.into_iter().chain(alike.map(|own| self.printed(&scale, own))).collect()
        };
        let rows = effects.iter().filter(|own| own.fit == self.fits[0].0).map(row);
        [headings.into_iter().chain(fits).collect()].into_iter().chain(rows).collect()
    }

    fn caption(&self) -> String {
        let is_another = |term: &Term| {
            let is_own =
                |factor: &&Term| factor.whole() == self.exposure || factor.reads(&self.modifier.column);
            self.exposure.columns().iter().any(|own| term.reads(own)) && !term.factors().iter().all(is_own)
        };
        let others = self.fits.iter().flat_map(|own| &own.1.terms).filter(|term| is_another(term));
        let others = names::distinct(others.map(|term| self.report.name_of(&term.whole())));
        let condition = (!others.is_empty())
            .then(|| format!(" These effects leave out what {} may add.", names::list_all(others)));
        format!(
            "{}, with {} intervals that allow for selection.{}",
            self.scale().title(self.report),
            crate::text::numbers::percent(self.report.settings.level),
            condition.unwrap_or_default()
        )
    }

    /// Returns the height at which it ends.
    fn draw(&self, svg: &mut Svg, width: f64, mut y: f64) -> f64 {
        let (scale, effects, tests) = (self.scale(), self.effects(), self.tests());
        let shown = |own: &Effect| self.stepped(own).map(|own| scale.of_change(own));
        let numbers =
            effects.iter().map(|own| text_width(&self.printed(&scale, own), 12.0)).fold(0.0, f64::max);
        let labels = (0.3 * width).min(200.0);
        let ends = effects.iter().filter_map(shown).flat_map(|own| [own.lower, own.upper]).chain([0.0]);
        let axis = Axis::covering(ends, labels, (width - numbers - 24.0).max(labels + 30.0));
        for block in effects.chunk_by(|a, b| (a.fit, a.level) == (b.fit, b.level)) {
            let title = self.report.title_of(&self.report.fits[block[0].fit]);
            let heading = format!("{title}. {}", self.heading(block[0].level));
            svg.bold((12.0, y + LINE - 4.0), Align::Start, &fitted(&heading, width - 24.0));
            y += LINE;
            svg.dashes(MUTED, (axis.at(0.0), y), (axis.at(0.0), y + LINE * block.len() as f64));
            for effect in block {
                let (label, middle) =
                    (format!("{}: {}", self.modifier_name(), effect.within), y + LINE / 2.0);
                svg.text(TEXT, (22.0, middle + 4.0), Align::Start, 12.0, &fitted(&label, labels - 16.0));
                svg.text(TEXT, (width - 12.0, middle + 4.0), Align::End, 12.0, &self.printed(&scale, effect));
                if let Some(Interval { estimate, lower, upper, .. }) = shown(effect) {
                    svg.line(TEXT, (axis.at(lower), middle), (axis.at(upper), middle), 1.3);
                    svg.rectangle(TEXT, (axis.at(estimate) - 2.5, middle - 2.5), (5.0, 5.0), 1.0);
                }
                y += LINE;
            }
            if let Some(own) = tests
                .iter()
                .find(|own| own.fit == Some(block[0].fit) && self.compared().last() == Some(&block[0].level))
            {
                svg.text(
                    MUTED,
                    (width - 12.0, y + 12.0),
                    Align::End,
                    11.0,
                    &format!("Interaction: {}", own.test.p()),
                );
                y += LINE - 4.0;
            }
        }
        axis.draw_horizontal(svg, y + 4.0, &scale.ticks(&axis));
        svg.paragraph((12.0, y + 40.0), width - 24.0, &self.caption())
    }

    fn records(&self) -> Vec<serde_json::Value> {
        let record = |Effect { fit, level, within, interval }: Effect| {
            let mut record = json!({
                "exposure": self.exposure.to_string(), "level": level, "reference": self.levels.first(),
                "modifier": self.modifier.column, "within": within, "tau": self.report.fits[fit].tau,
            });
            let fields = super::tidy::INTERVAL_FIELDS.into_iter().zip(super::tidy::numbers(interval));
            fields.for_each(|(name, value)| record[name] = json!(value));
            record
        };
        self.effects().into_iter().map(record).collect()
    }

    /// About the fit nearest to the median.
    fn finding(&self) -> Option<String> {
        let (report, scale, modifier) = (self.report, self.scale(), self.modifier_name());
        let (fit, _) = self.fits.iter().min_by_key(|own| own.0.abs_diff(report.middle_fit()))?;
        let subject = report.target_of(&report.fits[*fit]).of(&report.outcome());
        let effects: Vec<Effect> = self.effects().into_iter().filter(|own| own.fit == *fit).collect();
        let mut sentences = Vec::new();
        for block in effects.chunk_by(|a, b| a.level == b.level).filter(|_| effects.len() <= MOST_QUOTED) {
            let each = block.iter().filter(|own| own.interval.is_some());
            let each: Vec<String> = each
                .map(|own| format!("{} where {modifier} is {}", self.printed(&scale, own), own.within))
                .collect();
            let exposure = block[0].level.map_or_else(
                || report.with_step(&self.exposure),
                |level| format!("{} ({level} against {})", report.name_of(&self.exposure), self.levels[0]),
            );
            sentences.extend((!each.is_empty()).then(|| {
                format!(
                    "For {exposure}, the {} is {}.",
                    scale.of_subject(report, &subject),
                    names::list_all(each)
                )
            }));
        }
        let brackets =
            format!("The brackets hold {} intervals.", crate::text::numbers::percent(report.settings.level));
        sentences.extend((!sentences.is_empty()).then_some(brackets));
        let (test, exposure) =
            (self.tests().into_iter().find(|own| own.fit == Some(*fit)), report.name_of(&self.exposure));
        sentences.extend(test.map(|Tested { test, .. }| match test.is_clear(report) {
            true => format!("The association with {exposure} differs by {modifier} ({}).", test.p()),
            false => format!(
                "The data do not show that the association with {exposure} differs by {modifier} ({}).",
                test.p()
            ),
        }));
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}

pub fn tests(report: &Report) -> Vec<Tested> {
    Modified::all(report).iter().flat_map(Modified::tests).collect()
}

/// The sentences, and the keys of the exposures and products that they speak of. `report` has the units that are shown.
pub fn findings(report: &Report) -> (Vec<String>, Vec<String>) {
    let told = Modified::all(report).into_iter().filter_map(|own| {
        let modifier = Term::column(&own.modifier.column);
        let product = Term::Product { left: own.exposure.clone().into(), right: modifier.into() };
        Some((own.finding()?, [own.exposure.key(), product.key()]))
    });
    let (sentences, keys): (Vec<String>, Vec<[String; 2]>) = told.unzip();
    (sentences, keys.concat())
}

pub fn exhibit(report: &Report, width: Option<f64>) -> Result<Exhibit> {
    let report = &report.legible();
    let all = Some(Modified::all(report)).filter(|own| !own.is_empty()).ok_or_else(catalog::no_subgroups)?;
    let (mut svg, width) = (Svg::default(), width.map_or(600.0, |own| own.clamp(260.0, 720.0)));
    let height = all.iter().fold(4.0, |top, own| own.draw(&mut svg, width, top));
    Ok(Exhibit {
        svg: Some(svg.finish(width, height, "The exposure's effect within each subgroup")),
        tables: all.iter().map(Modified::table).chain([wald::table(report, &tests(report))]).collect(),
        captions: all.iter().map(Modified::caption).collect(),
        records: all.iter().flat_map(Modified::records).collect(),
        ..Exhibit::new(Topic::Subgroups)
    })
}
