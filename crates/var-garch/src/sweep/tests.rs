use approx::assert_relative_eq;
use var_numerics::Random;

use super::*;

fn column(layout: Layout, series: &[f64]) -> Column {
    let mut column = Column::default();
    column.reshape(layout);
    column.copy_from(series);
    column
}

#[test]
fn recurrences_match_a_plain_loop_at_every_length_and_order() {
    let mut random = Random::seeded(3);
    for (days, order, varies) in
        (1..90).flat_map(|days| (0..4).map(move |order| (days, order, days % 3 == 0)))
    {
        let layout = Layout::new(days, order);
        let mut draw = |scale: f64| {
            (0..days)
                .map(|_| scale * random.uniform())
                .collect::<Vec<f64>>()
        };
        let input = draw(1.0);
        let mut feedback: Vec<Vec<f64>> = (0..order).map(|_| draw(1.0 / order as f64)).collect();
        let mut recurrence = Recurrence::default();
        recurrence.reshape(layout);
        if varies {
            recurrence.set_varying(order, |lag, column| column.copy_from(&feedback[lag - 1]));
        } else {
            feedback
                .iter_mut()
                .for_each(|series| *series = vec![series[0]; days]);
            recurrence.set_constant(&feedback.iter().map(|series| series[0]).collect::<Vec<_>>());
        }
        let mut plain = vec![0.7; order];
        for day in 0..days {
            let fed: f64 = feedback
                .iter()
                .zip(plain.iter().rev())
                .map(|(series, y)| series[day] * y)
                .sum();
            plain.push(0.1 + 2.0 * input[day] + fed);
        }
        let mut out = column(layout, &[]);
        recurrence.solve(&mut out, 0.1, [(2.0, column(layout, &input).rows())], 0.7);
        assert_relative_eq!(&out.to_vec()[..], &plain[order..], max_relative = 1e-13);
    }
}

#[test]
fn padding_is_every_slot_after_the_last_day() {
    for (days, lag) in [(1, 1), (5, 3), (16, 1), (17, 1), (999, 2)] {
        let mut ones = column(Layout::new(days, lag), &vec![1.0; days]);
        ones.fill_padding(1.0);
        assert!(ones.slots().iter().all(|&slot| slot == 1.0));
        ones.link_to_mean();
        assert_eq!(ones.before(), 1.0);
    }
}
