//! Device libraries.

use std::sync::Arc;

use super::delays::Delays;
use super::{Package, Silicon};
use crate::base::decimal::Decimal;
use crate::base::error::{Error, Result};
use crate::base::limits::RESOURCES;
use crate::base::pattern::{Pattern, Patterns};
use crate::base::spelling::nearest;
use crate::hypergraph::{Scale, Weight};

/// The largest count of a resource, which keeps every sum within a [`Weight`].
const MOST_COUNT: u64 = 1 << 48;
/// The largest cost and its most decimal places. Together they let a search add costs as integers.
const MOST_COST: u32 = 1_000_000_000;
const COST_PLACES: u32 = 6;
/// The type of the rules that count for each unit of a cell's area.
const AREA: &str = "$area";

/// The device types to choose from, and what each type of cell takes of them.
///
/// ```
/// use netkerf::{DeviceLibrary, DeviceType};
///
/// let mut library = DeviceLibrary::new("demo");
/// library.add_rule("$lut", Some("lut"), 1)?;
/// let mut small = DeviceType::new("small", "1.36".parse()?, 64);
/// small.max_use = "0.9".parse()?;
/// small.resources.push(("lut".into(), 100));
/// library.add_device(small)?;
/// assert_eq!(library.devices()[0].capacity("lut"), 90);
/// # Ok::<(), netkerf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceLibrary {
    name: String,
    resources: Vec<String>,
    rules: Vec<CellRule>,
    pub(super) devices: Vec<DeviceType>,
    pub(crate) silicon: Silicon,
    /// Without any, timing is relative.
    pub(crate) delays: Option<Delays>,
    /// Why some of the cell types without a rule have none.
    pub(crate) refusals: Vec<Refusal>,
    /// What each device that is added has unless it lists it: a name, a count, and perhaps a `max_use`.
    pub(crate) common_resources: Vec<(String, u64, Option<Decimal>)>,
    /// Whether its rules and parts are those of the built-in library of its name, whatever their prices and shares.
    pub(crate) is_built_in: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub types: Patterns,
    /// Goes on from the name of the type.
    pub cause: String,
    pub remedy: String,
}

/// The most inputs that a cell may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InputLimit {
    pub most: u32,
    pub only_warns: bool,
}

/// What each cell whose type matches a pattern takes of a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellRule {
    pattern: Pattern,
    resource: Option<String>,
    count: u64,
    inputs: Option<InputLimit>,
}

/// A part that can be bought.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceType {
    /// Its name, which no other in the library has.
    pub name: String,
    /// The price of one, in any unit.
    pub cost: Decimal,
    /// The pins that the design may use.
    pub pins: u32,
    /// The further user pins of the package, which are kept back for configuration and as spares.
    pub reserved_pins: u32,
    /// The share of each resource that may be filled: above 0, and at most 1.
    pub max_use: Decimal,
    /// The share that one resource at least must reach; at most `max_use`.
    pub min_use: Decimal,
    /// How many may be used; `None` for any number.
    pub available: Option<u32>,
    /// The name of each resource that it has, and how much of it.
    pub resources: Vec<(String, u64)>,
    /// The resources that have a `max_use` of their own, such as 1 for PLLs.
    pub resource_max_use: Vec<(String, Decimal)>,
    pub(crate) package: Option<Arc<Package>>,
}

impl DeviceLibrary {
    /// A library with no rules and no devices.
    pub fn new(name: impl Into<String>) -> Self {
        let (resources, rules, devices, silicon, delays, refusals, common_resources, is_built_in) =
            Default::default();
        Self {
            name: name.into(),
            resources,
            rules,
            devices,
            silicon,
            delays,
            refusals,
            common_resources,
            is_built_in,
        }
    }

    pub(crate) fn renamed(self, name: String) -> Self {
        Self { name, ..self }
    }

    /// Makes each cell whose type matches `pattern` take `count` of `resource`, on top of what other rules
    /// give it. With no resource, the rule only says that such cells are allowed. With the pattern `$area`, a cell
    /// takes `count` for each unit of the area that its Liberty or genlib definition gives it.
    pub fn add_rule(&mut self, pattern: &str, resource: Option<&str>, count: u64) -> Result<()> {
        self.add_limited_rule(pattern, resource, count, None)
    }

    pub(crate) fn add_limited_rule(
        &mut self,
        pattern: &str,
        resource: Option<&str>,
        count: u64,
        inputs: Option<InputLimit>,
    ) -> Result<()> {
        check_name(pattern, "cell type")?;
        let pattern = Pattern::new(pattern)?;
        check_count(count)?;
        self.learn(resource.into_iter())?;
        self.is_built_in = false;
        self.rules.push(CellRule { pattern, resource: resource.map(Into::into), count, inputs });
        Ok(())
    }

    /// Checks a device type, and adds it.
    pub fn add_device(&mut self, mut device: DeviceType) -> Result<()> {
        for (name, count, share) in &self.common_resources {
            if device.count(name).is_none() {
                device.resources.push((name.clone(), *count));
                device.resource_max_use.extend(share.map(|share| (name.clone(), share)));
            }
        }
        device.check()?;
        if self.devices.iter().any(|other| other.name == device.name) {
            let message = format!("there are two devices named `{}`", device.name);
            return Err(Error::input(message, "rename or remove one"));
        }
        self.learn(device.resources.iter().map(|(name, _)| name.as_str()))?;
        self.is_built_in = false;
        self.devices.push(device);
        Ok(())
    }

    /// The library's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `ice40`, `ecp5` or `xc7`, for a library of real parts. Such a library adds the rules of real
    /// hardware to the plain rule on pins.
    pub fn family(&self) -> Option<&'static str> {
        self.silicon.family.map(|family| family.name)
    }

    /// Every resource that a rule or a device names, in the order of first mention.
    pub fn resources(&self) -> &[String] {
        &self.resources
    }

    /// The rules, in the order that they were added.
    pub fn rules(&self) -> &[CellRule] {
        &self.rules
    }

    /// The device types, in the order that they were added.
    pub fn devices(&self) -> &[DeviceType] {
        &self.devices
    }

    /// What one cell of `cell_type` takes of each of [`Self::resources`]. It is an error if no rule matches.
    pub fn use_of(&self, cell_type: &str) -> Result<Vec<Weight>> {
        let rules: Vec<_> = self.rules.iter().filter(|rule| rule.pattern.matches(cell_type)).collect();
        if rules.is_empty() {
            return Err(self.no_rule(cell_type));
        }
        let amount = |resource: &String| {
            let counts = rules.iter().filter(|rule| rule.resource() == Some(resource)).map(|rule| rule.count);
            counts.fold(0, |sum: Weight, count| sum.saturating_add(count as Weight))
        };
        Ok(self.resources.iter().map(amount).collect())
    }

    /// What a cell takes for its `area`, rounded up. `None` if no rule counts area.
    pub(crate) fn use_of_area(&self, area: Decimal) -> Option<Vec<Weight>> {
        let rules = || self.rules.iter().filter(|rule| rule.pattern() == AREA);
        let amount = |resource: &String| {
            let counts = rules().filter(|rule| rule.resource() == Some(resource)).map(|rule| rule.count);
            Scale::default().steps(area * counts.fold(0, u64::saturating_add))
        };
        rules().next().map(|_| self.resources.iter().map(amount).collect())
    }

    pub(crate) fn input_limits(&self, cell_type: &str) -> impl Iterator<Item = InputLimit> {
        self.rules.iter().filter_map(move |rule| rule.inputs.filter(|_| rule.pattern.matches(cell_type)))
    }

    /// The most that `device` may hold of each of [`Self::resources`].
    pub(crate) fn capacities(&self, device: &DeviceType) -> Vec<Weight> {
        self.resources.iter().map(|resource| device.capacity(resource)).collect()
    }

    /// The decimal places that make every cost whole: `cost.scaled(places)` is exact, and at most 10^15.
    pub(crate) fn cost_places(&self) -> u32 {
        self.devices.iter().map(|device| device.cost.places()).max().unwrap_or(0)
    }

    fn learn<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Result<()> {
        let mut new = Vec::new();
        for name in names.filter(|name| !self.resources.iter().any(|known| known == name)) {
            check_name(name, "resource")?;
            new.push(name.to_owned());
        }
        RESOURCES.check((self.resources.len() + new.len()) as u64, || "the library".into())?;
        self.resources.append(&mut new);
        Ok(())
    }

    fn no_rule(&self, cell_type: &str) -> Error {
        if let Some(Refusal { cause, remedy, .. }) =
            self.refusals.iter().find(|each| each.types.matches(cell_type))
        {
            return Error::input(format!("the design holds a `{cell_type}`, which {cause}"), remedy);
        }
        if let Some(family) = self.silicon.family.filter(|_| cell_type.starts_with('$')) {
            return Error::input(
                format!("the design holds `{cell_type}` cells, which are no primitives of {}", family.name),
                format!("map it to the family first, with Yosys's `{}`", family.synthesis),
            );
        }
        if self.use_of_area(Decimal::ZERO).is_some() {
            return Error::input(
                format!(
                    "the device library `{}` counts area, and cells of type `{cell_type}` have none",
                    self.name
                ),
                "give their Liberty or genlib file with --cells, or add a <cell> rule for them",
            );
        }
        let hint = nearest(cell_type, self.rules.iter().map(CellRule::pattern))
            .map_or_else(String::new, |near| format!(" (there is one for `{near}`)"));
        Error::input(
            format!("the device library `{}` has no rule for cells of type `{cell_type}`{hint}", self.name),
            format!("add <cell type=\"{cell_type}\" resource=\"…\"/> to it; with no resource, they are free"),
        )
    }
}

impl CellRule {
    /// The pattern over cell types, with `*`, `?` and `[a-z]`.
    pub fn pattern(&self) -> &str {
        self.pattern.as_str()
    }

    /// The resource that a matching cell takes; `None` if the rule makes it free.
    pub fn resource(&self) -> Option<&str> {
        self.resource.as_deref()
    }

    /// How much of the resource it takes.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl DeviceType {
    /// A device with no resources yet, which may be filled, and of which there are any number.
    pub fn new(name: impl Into<String>, cost: Decimal, pins: u32) -> Self {
        Self {
            name: name.into(),
            cost,
            pins,
            reserved_pins: 0,
            max_use: Decimal::ONE,
            min_use: Decimal::ZERO,
            available: None,
            resources: Vec::new(),
            resource_max_use: Vec::new(),
            package: None,
        }
    }

    /// How much of `resource` the part has; `None` if it does not list it.
    pub fn count(&self, resource: &str) -> Option<u64> {
        self.resources.iter().find(|(name, _)| name == resource).map(|&(_, count)| count)
    }

    /// The most of `resource` that it may hold: ⌊count × `max_use`⌋.
    pub fn capacity(&self, resource: &str) -> Weight {
        let own = self.resource_max_use.iter().find(|(name, _)| name == resource);
        self.share(resource, own.map_or(self.max_use, |&(_, share)| share)).unwrap_or(0)
    }

    /// The use of `resource` that meets `min_use`: ⌊count × `min_use`⌋. `None` if it does not list it.
    pub fn least(&self, resource: &str) -> Option<Weight> {
        self.share(resource, self.min_use)
    }

    fn share(&self, resource: &str, share: Decimal) -> Option<Weight> {
        self.count(resource).map(|count| Weight::try_from(share.floor_times(count)).unwrap_or(Weight::MAX))
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { name, cost, max_use, min_use, .. } = self;
        let refuse =
            |fault: String, remedy: &str| Err(Error::input(format!("device `{name}` {fault}"), remedy));
        check_name(name, "device")?;
        if *cost > Decimal::from(MOST_COST) || cost.places() > COST_PLACES {
            return refuse(
                format!("costs {cost}"),
                "give a cost of at most 10^9, with up to 6 decimal places",
            );
        }
        let mut shares = self.resource_max_use.iter().map(|(_, share)| share).chain([max_use]);
        if let Some(share) = shares.find(|&&share| share == Decimal::ZERO || share > Decimal::ONE) {
            return refuse(
                format!("has a max-use of {share}"),
                "give a share above 0 and up to 1, such as 0.9",
            );
        }
        if min_use > max_use {
            return refuse(format!("has a min-use of {min_use}"), "give a share from 0 to the max-use");
        }
        RESOURCES.check(self.resources.len() as u64, || format!("device `{name}`"))?;
        for (position, (resource, count)) in self.resources.iter().enumerate() {
            check_count(*count)?;
            if self.resources[..position].iter().any(|(earlier, _)| earlier == resource) {
                return refuse(format!("lists the resource `{resource}` twice"), "keep one");
            }
        }
        Ok(())
    }
}

fn check_name(name: &str, of: &str) -> Result<()> {
    if name.trim().is_empty() {
        return Err(Error::input(format!("a {of} has no name"), "give it one"));
    }
    Ok(())
}

fn check_count(count: u64) -> Result<()> {
    if count > MOST_COUNT {
        return Err(Error::input(format!("the count {count} is above 2^48"), "count in larger units"));
    }
    Ok(())
}
