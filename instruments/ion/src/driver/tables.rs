//! A mask and its thresholds, as the hardware's memories hold them.

use std::collections::BTreeMap;

use qreadout_device::Connection;
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::{Registers, Sizes};

use super::Error;
use crate::{Mask, MaskEntry};

/// The contents of `mask_places`, each `mask_slot` and `thresholds`.
pub(super) struct Tables {
    pub places: Vec<i128>,
    pub slots: Vec<Vec<i128>>,
    pub thresholds: Vec<i128>,
}

/// Refuses a mask that the design cannot hold, naming the parameters that would.
pub(super) fn check_fit(mask: &Mask, parameters: &Parameters) -> Result<(), Error> {
    let sizes = Sizes::new(parameters);
    let (width, height) = mask.extent();
    if width.max(height) > Sizes::LONGEST_SIDE as usize {
        return Err(Error::BadInput(format!(
            "the mask reaches x = {width}, y = {height}, outside the largest frame of {0} x {0}",
            Sizes::LONGEST_SIDE
        )));
    }
    let (entries, overlap) = (mask.entries().len(), mask.overlap());
    let bits = mask.weight_bits() as usize;
    let needs = [
        ("ions", mask.ions(), sizes.ions, "ions"),
        ("mask_depth", entries, sizes.mask_depth, "entries"),
        ("overlap", overlap, sizes.overlap, "ions on one pixel"),
        ("weight_bits", bits, sizes.weight_bits, "bits in a weight"),
    ];
    let (mut faults, mut remedy) = (Vec::new(), String::new());
    for (name, needed, held, what) in needs {
        if needed > held as usize {
            if let Err(limit) = parameters.clone().with(name, needed) {
                return Err(Error::BadInput(format!(
                    "the mask has {needed} {what}, which no design holds: {limit}"
                )));
            }
            faults.push(format!("{needed} {what}, where the design holds {held}"));
            remedy += &format!(" 'design.{name}={needed}'");
        }
    }
    match faults.is_empty() {
        true => Ok(()),
        false => Err(Error::DoesNotFit(format!(
            "the mask has {}; add{remedy}",
            faults.join(", and ")
        ))),
    }
}

impl Tables {
    pub fn new(
        mask: &Mask,
        thresholds: &[i64],
        parameters: &Parameters,
        registers: &Registers,
    ) -> Result<Self, Error> {
        check_fit(mask, parameters)?;
        let sizes = Sizes::new(parameters);
        let ions = mask.ions();
        if thresholds.len() < ions {
            return Err(Error::BadInput(format!(
                "the mask has {ions} ions, but there are {} thresholds; give one for each ion",
                thresholds.len()
            )));
        }

        let lanes = sizes.pixels_per_clock as u16;
        let place = |entry: &MaskEntry| ((entry.x - 1) / lanes, entry.y - 1);
        let rows: Vec<&[MaskEntry]> = mask
            .entries()
            .chunk_by(|a, b| place(a) == place(b))
            .collect();
        let mut last_row = vec![None; ions];
        for (index, row) in rows.iter().enumerate() {
            row.iter()
                .for_each(|entry| last_row[usize::from(entry.ion - 1)] = Some(index));
        }
        if let Some(ion) = (0..ions).find(|&ion| last_row[ion].is_none() && thresholds[ion] < 0) {
            return Err(Error::BadInput(format!(
                "ion {} has no pixels, so its negative threshold cannot be applied; give it pixels or a threshold of 0",
                ion + 1
            )));
        }

        let mut tables = Self {
            places: Vec::new(),
            slots: vec![vec![0; rows.len()]; registers.mask_slots.len()],
            thresholds: clamped(&thresholds[..ions], sizes),
        };
        let mut previous_slot: Vec<Option<usize>> = vec![None; ions];
        for (index, row) in rows.iter().enumerate() {
            let (column, line) = place(&row[0]);
            tables.places.push(registers.mask_places.shape().pack(&[
                ("column", column.into()),
                ("line", line.into()),
                ("last", (index + 1 == rows.len()).into()),
            ])?);
            for (slot, (ion, weights)) in weights_by_ion(row, lanes).into_iter().enumerate() {
                let previous = previous_slot[ion].replace(slot);
                tables.slots[slot][index] = registers.mask_slots[slot].shape().pack(&[
                    ("used", 1),
                    ("first", previous.is_none().into()),
                    ("last", (last_row[ion] == Some(index)).into()),
                    ("ion", ion as i128),
                    ("weight0", weights[0].into()),
                    ("weight1", weights[1].into()),
                    ("previous_slot", previous.unwrap_or(0) as i128),
                ])?;
            }
        }
        Ok(tables)
    }
}

/// No count reaches either end of its range, so clamping changes no decision.
pub(super) fn clamped(thresholds: &[i64], sizes: Sizes) -> Vec<i128> {
    let (least, most) = (sizes.count().least(), sizes.count().most());
    let clamp = |&threshold: &i64| i128::from(threshold).clamp(least, most);
    thresholds.iter().map(clamp).collect()
}

/// The mask that the device holds. Entries of weight 0 are kept only where they are an ion's
/// whole share of a row.
pub(super) fn read_mask(
    device: &mut Connection,
    sizes: Sizes,
    registers: &Registers,
) -> Result<Mask, Error> {
    let rows = device.get(&registers.mask_rows)? as u32;
    let mut slots = Vec::new();
    for memory in &registers.mask_slots {
        slots.push(device.fetch(memory, 0, rows)?);
    }
    let places = device.fetch(&registers.mask_places, 0, rows)?;

    let mut entries = Vec::new();
    for (memory, slots) in registers.mask_slots.iter().zip(slots) {
        for (&place, slot) in places.iter().zip(slots) {
            let of_place = |name| registers.mask_places.shape().unpack(place, name);
            let of_slot = |name| memory.shape().unpack(slot, name);
            if of_slot("used")? == 0 {
                continue;
            }
            let x = of_place("column")? as u16 * sizes.pixels_per_clock as u16 + 1;
            let (y, ion) = (of_place("line")? as u16 + 1, of_slot("ion")? as u16 + 1);
            let (first, second) = (of_slot("weight0")? as i16, of_slot("weight1")? as i16);
            entries.extend((first != 0 || second == 0).then(|| MaskEntry::new(x, y, ion, first)));
            entries.extend((second != 0).then(|| MaskEntry::new(x + 1, y, ion, second)));
        }
    }
    Mask::new(entries).map_err(|_| Error::NoMask)
}

/// Each ion of a row, from 0, with its weight on each of the clock's pixels.
fn weights_by_ion(row: &[MaskEntry], lanes: u16) -> BTreeMap<usize, [i16; 2]> {
    let mut ions = BTreeMap::<usize, [i16; 2]>::new();
    for entry in row {
        let weights = ions.entry(usize::from(entry.ion - 1)).or_default();
        weights[usize::from((entry.x - 1) % lanes)] = entry.weight;
    }
    ions
}
