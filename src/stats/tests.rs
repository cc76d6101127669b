use super::design::{Design, Values};
use super::factor::{Factor, block};
use super::testing::{assert_close, field, fixture, seeded};
use super::{distributions, kernels, lasso, quantile, simd, warm_start};
use nalgebra::DMatrix;
use proptest::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use std::sync::Arc;

fn real_data(case: &serde_json::Value) -> (Design, Vec<f64>) {
    let mut file = std::fs::File::open(field::<String>(case, "file")).unwrap();
    let table = crate::table::read(&mut file, &Default::default()).unwrap();
    let names = [vec![field(case, "response")], field::<Vec<String>>(case, "columns")].concat();
    let columns: Vec<_> = names.iter().map(|name| table.column(name).unwrap()).collect();
    let is_complete = |row: &usize| columns.iter().all(|column| !column.missing.contains(&(*row as u32)));
    let rows: Vec<usize> = (0..table.rows).filter(is_complete).collect();
    let values: Vec<Values> =
        columns.iter().map(|column| Values::Numbers(column.numbers().ok().unwrap())).collect();
    let response = rows.iter().map(|&row| values[0].at(row) / field::<f64>(case, "unit")).collect();
    (Design::new(&values[1..], table.rows, rows), response)
}

/// [1, X], and the residuals at each τ, worked out without the solvers' kernels.
fn residuals(design: &Design, response: &[f64], intercept: f64, slopes: &[f64]) -> (DMatrix<f64>, Vec<f64>) {
    let z = design.dense(&(0..design.height()).collect::<Vec<_>>());
    let fitted = &z * nalgebra::DVector::from_vec([&[intercept], slopes].concat());
    (z, response.iter().zip(&fitted).map(|(y, fitted)| y - fitted).collect())
}

fn objective(
    design: &Design,
    response: &[f64],
    taus: &[f64],
    penalty: &[f64],
    fit: &quantile::QuantileFit,
) -> f64 {
    let loss = taus.iter().zip(&fit.intercepts).map(|(tau, intercept)| {
        residuals(design, response, *intercept, &fit.slopes)
            .1
            .iter()
            .map(|r| r * (tau - f64::from(*r < 0.0)))
            .sum::<f64>()
    });
    loss.sum::<f64>() + fit.slopes.iter().zip(penalty).map(|(b, penalty)| b.abs() * penalty).sum::<f64>()
}

#[test]
fn quantile_regression_matches_quantreg_on_real_data() {
    for data in fixture("solvers.json") {
        let (design, response) = real_data(&data);
        for case in data["quantile"].as_array().unwrap() {
            let (taus, penalty) = ([field(case, "tau")], vec![field(case, "penalty"); design.width()]);
            let fit = quantile::fit(&design, &response, &taus, &penalty, None).unwrap();
            assert_close(
                &[objective(&design, &response, &taus, &penalty, &fit)],
                &[field(case, "objective")],
                1e-7,
            );
            assert_close(&fit.slopes, &field::<Vec<f64>>(case, "slopes"), 1e-6);
        }
    }
}

#[test]
fn lasso_matches_glmnet_on_real_data() {
    for data in fixture("solvers.json") {
        let (design, response) = real_data(&data);
        for case in data["lasso"].as_array().unwrap() {
            let penalty = vec![field(case, "penalty"); design.width()];
            let slopes = lasso::fit(&design, &response, &penalty, &vec![0.0; design.width()]).unwrap();
            assert_close(&slopes, &field::<Vec<f64>>(case, "slopes"), 1e-7);
        }
    }
}

/// Correlated columns, dummies and a copy, with heavy tails and, if asked, a response full of ties.
fn random_problem(seed: u64, rows: usize, width: usize, tied: bool) -> (Design, Vec<f64>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let codes =
        Arc::new((0..rows).map(|_| (random.random::<f64>().powi(3) * 5.0) as u16).collect::<Vec<_>>());
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let shared: Vec<f64> = (0..rows).map(|_| normal()).collect();
    let mut columns: Vec<Values> = (0..width)
        .map(|_| Values::Numbers(Arc::new(shared.iter().map(|shared| shared + normal()).collect())))
        .collect();
    columns.extend((1..5).map(|code| Values::Level(codes.clone(), code)).chain([columns[0].clone()]));
    let response = (0..rows)
        .map(|row| columns[0].at(row) - 2.0 * columns[width].at(row) + normal() / normal().abs().max(0.05));
    let response = response.map(|y| if tied { y.round().clamp(0.0, 3.0) } else { y }).collect();
    (Design::new(&columns, rows, (0..rows).collect()), response)
}

proptest! {
    #![proptest_config(seeded(120))]

    /// Scores within their bounds and the penalty are a feasible dual, and an equal objective proves both optimal.
    #[test]
    fn quantile_regression_closes_the_duality_gap(
        seed: u64, rows in 30..2500_usize, width in 1..40_usize, tied: bool,
        tau in 0.03..0.97, composite: bool, size in prop_oneof![Just(0.0), 0.05..2.0],
    ) {
        let (design, response) = random_problem(seed, rows, width, tied);
        let taus = if composite { vec![tau, 0.5, 0.25] } else { vec![tau] };
        let penalty = vec![size * (rows as f64).sqrt(); design.width()];
        let fit = quantile::fit(&design, &response, &taus, &penalty, None).unwrap();
        let most: f64 = taus.iter().sum();
        prop_assert!(fit.scores.iter().all(|score| (most - taus.len() as f64 - 1e-7..=most + 1e-7).contains(score)));
        let gradient = residuals(&design, &response, 0.0, &fit.slopes).0.transpose() * nalgebra::DVector::from_vec(fit.scores.clone());
        prop_assert!(gradient[0].abs() < 1e-4);
        prop_assert!((0..design.width()).all(|j| gradient[j + 1].abs() <= penalty[j] + 1e-4));
        let dual: f64 = response.iter().zip(&fit.scores).map(|(y, score)| y * score).sum();
        let primal = objective(&design, &response, &taus, &penalty, &fit);
        prop_assert!((primal - dual).abs() < 1e-4 + 1e-7 * primal, "{primal} against {dual}");
    }

    #[test]
    fn lasso_meets_its_optimality_conditions(seed: u64, rows in 20..400_usize, width in 1..80_usize, size in 0.3..6.0) {
        let (design, response) = random_problem(seed, rows, width, false);
        let mut penalty = vec![size * (rows as f64).sqrt(); design.width()];
        penalty[width - 1] = 0.0;
        let slopes = lasso::fit(&design, &response, &penalty, &vec![0.0; design.width()]).unwrap();
        let (z, residuals) = residuals(&design, &response, response.iter().sum::<f64>() / rows as f64, &slopes);
        let gradient = z.transpose() * nalgebra::DVector::from_vec(residuals);
        for (j, slope) in slopes.iter().enumerate() {
            let breach = if *slope == 0.0 { gradient[j + 1].abs() - penalty[j] } else { (gradient[j + 1] - penalty[j] * slope.signum()).abs() };
            prop_assert!(breach < 1e-6);
        }
    }

    #[test]
    fn a_warm_start_leads_to_the_same_optimum(seed: u64, rows in 200..1500_usize, width in 36..50_usize, tied: bool, tau in 0.05..0.95, levels in 1..4_usize) {
        let (design, response) = random_problem(seed, rows, width, tied);
        let (zeros, taus) = (vec![0.0; design.width()], &[tau, tau / 2.0, tau / 3.0][..levels]);
        let warm = warm_start::improve(&design, &Factor::new(&design.gram(None)), &response, taus, zeros.clone());
        let [warm, plain] = [warm, quantile::Start::rough(zeros.clone())].map(|start| {
            objective(&design, &response, taus, &zeros, &quantile::fit(&design, &response, taus, &zeros, Some(start)).unwrap())
        });
        assert_close(&[warm], &[plain], 1e-9 * (1.0 + plain));
    }

    #[test]
    fn a_quantile_is_that_of_the_sorted_values(seed: u32, length in 1..30_000_usize, shape in 0..4, probability in prop_oneof![Just(0.0), Just(1.0), 0.0..1.0]) {
        // Patternless, tied, descending, and in a cycle that can fall in step with the sample.
        let value = |i: usize| {
            let random = super::pseudorandom(u64::from(seed) + i as u64);
            [random, (3.0 * random).round(), -(i as f64), (i % (13 + seed as usize % 19)) as f64 + random / 4.0][shape as usize]
        };
        let mut values: Vec<f64> = (0..length).map(value).collect();
        let found = super::order_statistics::quantile(&values, probability);
        values.sort_by(f64::total_cmp);
        let position = probability * (length - 1) as f64;
        let (low, high) = (values[position as usize], values[position.ceil() as usize]);
        prop_assert_eq!(found, low + position.fract() * (high - low));
    }

    #[test]
    fn kernels_agree_with_plain_products(seed: u32, rows in 1..40_usize, left in 1..9_usize, right in 1..9_usize) {
        let matrix = |width, salt: u64| DMatrix::from_fn(rows, width, |i, j| super::pseudorandom(u64::from(seed) + salt + (i * 9 + j) as u64));
        let (a, b) = (matrix(left, 0), matrix(right, 999));
        assert_close(kernels::cross(&a, &b).as_slice(), (a.transpose() * &b).as_slice(), 1e-12);
        let (x, v) = (kernels::column(&a, 0), kernels::column(&b, 0));
        let plain = |term: fn(f64, f64) -> f64| x.iter().zip(v).map(|(x, v)| term(x - 0.5, *v)).sum::<f64>();
        let (sum, squares, _) = simd::moments(x, 0.5);
        assert_close(&[simd::centred_dot(x, 0.5, v), sum, squares], &[plain(|x, v| x * v), plain(|x, _| x), plain(|x, _| x * x)], 1e-12);
        let weights = b.column(0).abs();
        let weighted = a.transpose() * DMatrix::from_diagonal(&weights) * &a;
        assert_close(kernels::weighted_gram(&a, weights.as_slice()).as_slice(), weighted.as_slice(), 1e-12);
        let transform = a.transpose() * &b;
        let norms: Vec<f64> = (&a * &transform).row_iter().map(|row| row.norm_squared()).collect();
        assert_close(&kernels::squared_row_norms(&a, &transform), &norms, 1e-10);
    }

    #[test]
    fn a_factor_agrees_with_nalgebras_on_the_columns_that_it_keeps(seed: u32, size in 2..23_usize, copy in 1..23_usize) {
        let mut z = DMatrix::from_fn(60, size, |i, j| super::pseudorandom(u64::from(seed) + (i * 31 + j) as u64));
        if copy < size {
            z.set_column(copy, &(z.column(copy / 2) * 3.0));
        }
        let (gram, kept) = (kernels::gram(&z), (0..size).filter(|j| *j != copy).collect::<Vec<_>>());
        let (factor, inverse) = (Factor::new(&gram), block(&gram, &kept).cholesky().unwrap().inverse());
        prop_assert_eq!(factor.independent(), &kept);
        assert_close(block(&factor.inverse(), &kept).as_slice(), inverse.as_slice(), 1e-12);
        let v = z.row(0).transpose();
        assert_close(&factor.solve(v.as_slice()), &super::embed((inverse * v.select_rows(&kept)).as_slice(), &kept, size), 1e-12);
    }

    #[test]
    fn a_factor_skips_a_sum_and_gives_its_coefficients(seed: u64) {
        let mut z = random_problem(seed, 200, 4, false).0.with_columns(&[0, 1, 2, 3]).dense(&(0..200).collect::<Vec<_>>());
        z.set_column(3, &(z.column(1) * 2.0 - z.column(2)));
        let gram = kernels::gram(&z);
        let factor = Factor::new(&gram);
        prop_assert_eq!(factor.independent(), [0, 1, 2, 4]);
        assert_close(&factor.alias_coefficients(&gram, 3), &[0.0, 2.0, -1.0, 0.0, 0.0], 1e-9);
        assert_close((&gram * factor.inverse() * &gram).as_slice(), gram.as_slice(), 1e-8);
    }
}

#[test]
fn a_long_design_multiplies_as_its_dense_form_does() {
    let (whole, response) = random_problem(1, 40_000, 5, false);
    let rows = |keep: fn(&usize) -> bool| (0..40_000).filter(keep).collect::<Vec<_>>();
    for rows in
        [rows(|_| true), rows(|row| row % 9 > 0), rows(|row| row % 9 < 4), rows(|row| row % 900 < 301)]
    {
        let (design, v) = (whole.with_rows(&rows), super::pick(&response, &rows));
        let dense = design.dense(&(0..rows.len()).collect::<Vec<_>>()).remove_column(0);
        let gram = design.gram(None).remove_column(0).remove_row(0);
        assert_close(gram.as_slice(), dense.tr_mul(&dense).as_slice(), 1e-7);
        let slopes = nalgebra::DVector::from_fn(design.width(), |j, _| j as f64 - 2.0);
        assert_close(&design.multiply(slopes.as_slice()), (&dense * slopes).as_slice(), 1e-12);
        assert_close(&design.correlate(&v), dense.tr_mul(&nalgebra::DVector::from_vec(v)).as_slice(), 1e-7);
    }
}

#[test]
fn distributions_match_r() {
    // qnorm(0.95), 2 * pnorm(-5), pchisq(20, 7.5, lower.tail = FALSE)
    assert_close(
        &[distributions::normal_quantile(0.95), distributions::two_sided_p_value(5.0) * 1e7],
        &[1.644_853_626_951_472, 5.733_031_437_583_878],
        1e-12,
    );
    assert_close(&[distributions::chi_squared_tail(20.0, 7.5)], &[0.007657674067299], 1e-12);
}

#[test]
#[ignore = "needs the data that `npm run bench` makes, which runs it"]
fn the_pilot_reaches_quantregs_objective_on_the_benchmark_data() {
    for case in fixture("../../target/bench/optima.json") {
        let (design, response) = real_data(&case);
        let penalty = vec![field(&case, "penalty"); design.width()];
        let fit = quantile::fit(&design, &response, &[0.5], &penalty, None).unwrap();
        let ratio = objective(&design, &response, &[0.5], &penalty, &fit) / field::<f64>(&case, "objective");
        println!("{}: the objective is {ratio:.10} times quantreg's", case["file"]);
        assert!((1.0 - 1e-6..=1.0 + 1e-10).contains(&ratio));
    }
}
