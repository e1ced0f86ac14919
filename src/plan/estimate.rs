//! The forecast as users see it.

use std::path::Path;

use num_bigint::BigUint;
use num_traits::{FromPrimitive, ToPrimitive};

use super::selector::{Selector, weakest};
use super::{Counting, Forecast, Goal, Method};
use crate::error::{ErrorKind, Result};
use crate::message::{Message, display_as_message, message};
use crate::options::{Context, Options};
use crate::problem::{Null, Plan, Problem};
use crate::sweep::stages::Keep;
use crate::words::{bytes, duration, number};

/// The layers that an estimate measures; a choice of plan gets by with fewer.
const PROBES: usize = 40;

/// The memory of a process that has done nothing yet, with its buffers.
const BASE_BYTES: f64 = 12e6;

const EMPTY_TABLE_BYTES: f64 = 64e3;

/// What building a problem's table would take, and what sampling would by each method.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// The plan that a build would use; with strata, for the largest.
    pub plan: Plan,
    /// The nodes that it would write.
    pub nodes: BigUint,
    /// The size of the table.
    pub table_bytes: BigUint,
    /// The memory that it would use without a budget.
    pub memory_bytes: BigUint,
    /// Roughly how long it would take with the options' threads.
    pub seconds: f64,
    /// Whether it would start without [`Options::force`], with the table in the current folder.
    pub in_reach: bool,
    /// Roughly how long [`count`](crate::count) would take, unless it is out of reach.
    pub count_seconds: Option<f64>,
    /// The methods that apply to the problem, strongest first.
    pub methods: Vec<MethodEstimate>,
    /// The method that [`Method::Auto`] picks; with strata, the weakest.
    pub auto: Method,
    /// Why the build would not start.
    objection: Option<Message>,
    /// If so, the figures are those of counting in memory, and there is no plan and no table.
    pub(crate) undirected: bool,
    /// The null model, if it is one that has no counts, and so only the methods have figures.
    pub(crate) uncounted: Option<Null>,
}

/// What sampling by one method would take, with the options' threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MethodEstimate {
    /// The method.
    pub method: Method,
    /// The time before the first sample.
    pub setup_seconds: f64,
    /// The time for each of many samples. It is infinite if a pilot run found too few.
    pub seconds_per_sample: f64,
    /// Whether it would start without [`Options::force`].
    pub in_reach: bool,
}

/// Predicts the cost of [`build_table`](crate::build_table), of a count and of each [`Method`], in seconds
/// at most. With forbidden cells, the table is that of the margins alone. An undirected problem has no
/// plan and no table, and the other figures are those of its counts in memory.
///
/// ```
/// use fixmat::{Kind, Method, Options, Problem};
///
/// let problem = Problem::new(Kind::Binary, vec![18; 36], vec![18; 36])?;
/// let estimate = fixmat::estimate(&problem, &Options::new())?;
/// assert!(!estimate.in_reach);
/// assert_eq!(estimate.auto, Method::Sequential);
/// # Ok::<(), fixmat::Error>(())
/// ```
pub fn estimate(problem: &Problem, options: &Options) -> Result<Estimate> {
    let context = Context::new(&options.clone().force(false))?;
    let whole = |figure: f64| BigUint::from_f64(figure.round()).unwrap_or_default();
    let mut estimate = Estimate {
        plan: Plan::all(problem.kind())[0],
        nodes: BigUint::ZERO,
        table_bytes: BigUint::ZERO,
        memory_bytes: whole(BASE_BYTES),
        seconds: 0.0,
        in_reach: true,
        count_seconds: problem.beyond_margins().is_none().then_some(0.0),
        methods: Vec::new(),
        auto: Method::Counts,
        objection: None,
        undirected: problem.is_undirected(),
        uncounted: problem.beyond_margins().map(|_| problem.null),
    };
    if problem.obstacle().is_some() {
        return Ok(estimate);
    }
    let selector = Selector::new(&context, problem, None, false)?;
    let building = context.clone().spilling_beside(Path::new("table"));
    if problem.is_undirected() {
        problem.require_size()?;
        let dry_run = selector.dry_run()?;
        (estimate.nodes, estimate.seconds) = (dry_run.nodes.into(), dry_run.seconds);
        estimate.memory_bytes += dry_run.bytes(Keep::Stages);
        estimate.objection = dry_run.objection(&context, Keep::Stages);
        estimate.count_seconds =
            (dry_run.objection(&context, Keep::Count).is_none()).then_some(dry_run.seconds);
    } else if estimate.uncounted.is_none() {
        estimate.table_bytes = whole(EMPTY_TABLE_BYTES);
    }
    let (mut longest, has_table) = (0.0, problem.require_no_table().is_ok());
    for part in selector.parts.iter().filter(|_| has_table) {
        let mut forecast = Forecast::choose(&building, &part.problem, Goal::Build(None), None)?;
        match forecast.objection(&building) {
            Some(objection) => estimate.objection = Some(objection.reason),
            None => {
                forecast = Forecast::new(forecast.plan, forecast.layers, Goal::Build(None), PROBES)
            }
        }
        let counting = Some(Counting::choose(&context, &part.problem)?);
        let both = estimate
            .count_seconds
            .zip(counting.filter(|it| it.is_in_reach(&context)));
        estimate.count_seconds = both.map(|(others, it)| others + it.wall_seconds(&context));
        let seconds = forecast.wall_seconds(&building);
        if seconds >= longest {
            (estimate.plan, longest) = (forecast.plan, seconds);
        }
        estimate.seconds += seconds;
        estimate.nodes += whole(forecast.nodes());
        estimate.table_bytes += whole(forecast.table_bytes());
        let memory = whole(forecast.memory_bytes() + BASE_BYTES);
        estimate.memory_bytes = estimate.memory_bytes.max(memory);
    }
    estimate.in_reach = estimate.objection.is_none();
    for method in Method::DRAWING.into_iter().chain([Method::Auto]) {
        let candidates = match selector.candidates(method) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Ok(candidates) if method == Method::Auto || weakest(&candidates) == method => {
                candidates
            }
            _ => continue,
        };
        let speedup = context.speedup();
        match method {
            Method::Auto => estimate.auto = weakest(&candidates),
            _ => estimate.methods.push(MethodEstimate {
                method,
                setup_seconds: candidates.iter().map(|it| it.setup_on(speedup)).sum(),
                seconds_per_sample: candidates
                    .iter()
                    .map(|it| it.seconds_per_sample)
                    .sum::<f64>()
                    / speedup,
                in_reach: selector.admit(&candidates).is_ok(),
            }),
        }
    }
    Ok(estimate)
}

display_as_message!(Estimate);

impl From<&Estimate> for Message {
    fn from(it: &Estimate) -> Self {
        let rough = |figure: &BigUint| figure.to_f64().unwrap_or(f64::INFINITY);
        let time = |seconds: f64| match seconds {
            ..=0.0 => "none".to_owned(),
            ..1e100 => duration(seconds),
            _ => "too long".to_owned(),
        };
        let (plan, nodes, seconds) = (it.plan, number(rough(&it.nodes)), time(it.seconds));
        let [table, memory] = [&it.table_bytes, &it.memory_bytes].map(|size| bytes(rough(size)));
        let over = if it.seconds.is_finite() { "" } else { "over " };
        let mut text = match it.undirected {
            _ if it.uncounted.is_some() => "this null model has no counts and no table".into(),
            true => message!("nodes   {over}{nodes}\nmemory  {over}{memory}\ntime    {seconds}"),
            false => message!(
                "plan    {plan}\nnodes   {nodes}\ntable   {table}\nmemory  {memory}\ntime    {seconds}"
            ),
        };
        text.push((it.objection.as_ref()).map(|why| message!(" (out of reach: {})", why)));
        if !it.undirected && it.uncounted.is_none() {
            let alone = it.count_seconds.map_or("out of reach".into(), time);
            text.push(format!("\ncount   {alone}, without a table"));
        }
        let mut row = |[method, setup, each, samples]: [&str; 4]| {
            text.push(format!("\n{method:<11}{setup:<14}{each:<14}{samples}"));
        };
        if !it.methods.is_empty() {
            row(["\nmethod     ", "setup", "a sample", "samples are"]);
        }
        for price in &it.methods {
            let remark = match (price.in_reach, price.method == it.auto) {
                (false, _) => " (out of reach)",
                (true, true) => " (auto picks this)",
                (true, false) => "",
            };
            row([
                &price.method.to_string(),
                &time(price.setup_seconds),
                &time(price.seconds_per_sample),
                &format!(
                    "{}{remark}",
                    price
                        .method
                        .guarantee(it.uncounted.unwrap_or_default(), false)
                ),
            ]);
        }
        text
    }
}
