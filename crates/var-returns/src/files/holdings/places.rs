//! Which column has which role.

use var_tables::words::fold;
use var_tables::{Row, excerpt, is_missing};

use super::heading::Heading;
use super::role::Role;
use crate::files::{CsvReader, Problem};

/// The columns that the user has named. An empty name says that no column has the role.
pub(super) struct Naming(Vec<(Role, String)>);

impl Naming {
    pub(super) fn of(options: &CsvReader) -> Result<Self, Problem> {
        let named = options.holdings_columns.iter().map(|(meaning, column)| {
            let role = Role::called(meaning).ok_or_else(|| Problem::InvalidOption {
                value: excerpt(meaning),
                expected: "a column of holdings, such as `asset`, `quantity`, `value` or `weight`",
            })?;
            Ok((role, column.trim().to_owned()))
        });
        named.collect::<Result<_, _>>().map(Self)
    }

    /// The names that no header has. One that has the role's plainest name needs no other.
    pub(super) fn unmatched<'a>(
        &self,
        headers: impl Iterator<Item = &'a Row> + Clone,
    ) -> Vec<String> {
        let is_found = |name: &str| headers.clone().any(|header| find(header, name).is_some());
        let lost = self
            .0
            .iter()
            .filter(|(role, name)| !name.is_empty() && !is_found(name) && !is_found(role.name()));
        lost.map(|(_, name)| excerpt(name)).collect()
    }
}

fn find(header: &Row, name: &str) -> Option<usize> {
    let folded = fold(name);
    let is_like = |&at: &usize| match header.cell(at) {
        "" => folded == format!("column{}", at + 1),
        cell => !folded.is_empty() && fold(cell) == folded,
    };
    let exactly = header.cells().position(|cell| cell == name);
    exactly.or_else(|| (0..header.len()).find(is_like))
}

/// A column and one of its roles.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    role: Role,
    at: usize,
}

/// The columns of each role.
#[derive(Clone)]
pub(super) struct Places {
    roles: Vec<Place>,
    /// Those that the user has given to a column, or to none.
    stated: Vec<Role>,
}

impl Places {
    pub(super) fn of(header: &Row, naming: &Naming) -> Self {
        let headings = Vec::from_iter(header.cells().map(Heading::of));
        let mut senses = Vec::new();
        for (at, heading) in headings.iter().enumerate() {
            senses.extend(heading.senses().map(|sense| (sense, at)));
        }
        // `Value` beside `Value in EUR` is in each row's own currency.
        let is_named = |at: usize| headings[at].currency.is_some();
        let named = senses
            .iter()
            .find(|(sense, at)| sense.role == Role::Value && is_named(*at));
        if let Some(&(named, _)) = named {
            for (sense, at) in &mut senses {
                if sense.role == Role::Value && sense.rank == named.rank && !is_named(*at) {
                    sense.role = Role::LocalValue;
                }
            }
        }
        senses.sort_by_key(|(sense, at)| {
            let rank = sense.role.has_one_column().then_some(sense.rank);
            (sense.role as usize, rank, *at)
        });
        senses.dedup_by(|(later, _), (best, _)| {
            later.role == best.role && best.role.has_one_column()
        });
        let mut places = Self {
            roles: senses
                .iter()
                .map(|&(sense, at)| Place {
                    role: sense.role,
                    at,
                })
                .collect(),
            stated: Vec::new(),
        };
        places.obey(header, naming);
        places
    }

    fn obey(&mut self, header: &Row, naming: &Naming) {
        let mut chosen = Vec::new();
        for (role, name) in &naming.0 {
            let at = (!name.is_empty()).then(|| find(header, name));
            if at == Some(None) {
                continue;
            }
            self.stated.push(*role);
            let gives_way = |other: Role| match *role {
                Role::Currency => other == Role::MarketCurrency,
                Role::Quantity => other == Role::Amount,
                Role::Date => other == Role::AsOf,
                Role::Transaction => other == Role::Action,
                Role::Value | Role::LocalValue | Role::BaseValue => Role::VALUES.contains(&other),
                own => at.is_some() && Role::WEIGHTS.contains(&own) && other.is_size(),
            };
            self.roles.retain(|it| {
                it.role != *role && !gives_way(it.role) && Some(it.at) != at.flatten()
            });
            chosen.extend(at.flatten().map(|at| Place { role: *role, at }));
        }
        self.roles.splice(..0, chosen);
    }

    /// Gives `role` to the column `at` alone, or to none.
    pub(super) fn set(&mut self, role: Role, at: Option<usize>) {
        self.roles.retain(|it| it.role != role && Some(it.at) != at);
        self.roles.extend(at.map(|at| Place { role, at }));
    }

    /// Gives the column `at` one more role.
    pub(super) fn add(&mut self, role: Role, at: usize) {
        self.roles.push(Place { role, at });
    }

    pub(super) fn unset(&mut self, role: Role, at: usize) {
        self.roles.retain(|it| *it != Place { role, at });
    }

    pub(super) fn is_stated(&self, role: Role) -> bool {
        self.stated.contains(&role)
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = usize> {
        self.roles
            .iter()
            .filter(move |it| it.role == role)
            .map(|it| it.at)
    }

    pub(super) fn first(&self, role: Role) -> Option<usize> {
        self.all(role).next()
    }

    pub(super) fn has_any(&self, roles: &[Role]) -> bool {
        self.roles.iter().any(|it| roles.contains(&it.role))
    }

    /// Those in which `row` has something.
    pub(super) fn filled(&self, role: Role, row: &Row) -> impl Iterator<Item = usize> {
        self.all(role).filter(|&at| !is_missing(row.cell(at)))
    }

    /// What `row` has in the first of those.
    pub(super) fn text<'r>(&self, role: Role, row: &'r Row) -> Option<&'r str> {
        self.filled(role, row).next().map(|at| row.cell(at))
    }

    pub(super) fn role(&self, column: usize) -> Option<Role> {
        self.roles
            .iter()
            .find(|it| it.at == column)
            .map(|it| it.role)
    }

    pub(super) fn basic(&self) -> impl Iterator<Item = usize> {
        Role::BASIC.into_iter().filter_map(|role| self.first(role))
    }

    /// The columns that say how much is held.
    pub(super) fn sizes(&self) -> impl Iterator<Item = usize> {
        self.roles
            .iter()
            .filter(|it| it.role.is_size())
            .map(|it| it.at)
    }

    /// The number of columns that have a role.
    pub(super) fn count(&self) -> usize {
        let mut columns = Vec::from_iter(self.roles.iter().map(|it| it.at));
        columns.sort_unstable();
        columns.dedup();
        columns.len()
    }

    /// Whether it is a list of quotes, some of which are held.
    pub(super) fn lists_quotes(&self) -> bool {
        self.all(Role::Quote).count() > 2
    }
}
