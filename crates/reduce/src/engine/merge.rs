//! From the terms of all rounds to one sorted list.

use lacunary_field::internal::{Modulus, advise_huge_pages};
use lacunary_transform::internal::Cpu;

use super::Batch;
use crate::key::Key;
use crate::run::map_tasks;
use crate::sort::Sorter;

/// The first lanes of the terms, one for each modulus, in order of key. A false singleton comes
/// back negated in a later round, so equal keys add up and terms that are then zero go.
pub(super) fn merge<K: Key>(
    found: Vec<Batch<K>>,
    moduli: &[Modulus],
    cpu: Cpu,
) -> (Vec<K>, Vec<Vec<u64>>) {
    let total = found.iter().map(|batch| batch.keys.len()).sum();
    // One lane travels with its key; several stay behind, and the key takes their position.
    let travels = moduli.len() == 1;
    let gather =
        |lane: usize| collect(total, found.iter().flat_map(|batch| &batch.lanes[lane]).copied());
    let mut unsorted = map_tasks(cpu, total, (0..moduli.len()).filter(|_| !travels), gather);
    let mut items = collect(total, []);
    for Batch { keys, lanes } in found {
        if travels {
            items.extend(keys.into_iter().zip(lanes[0].iter().copied()));
        } else {
            items.extend(keys.into_iter().zip(items.len() as u64..));
        }
    }
    K::sort(&mut items, &mut Sorter::default(), cpu);
    let mut len = 0;
    for at in 0..total {
        if len == 0 || items[len - 1].0 != items[at].0 {
            items.swap(len, at);
            len += 1;
        } else if travels {
            items[len - 1].1 = moduli[0].add(items[len - 1].1, items[at].1);
            len -= usize::from(items[len - 1].1 == 0);
        } else {
            let [first, later] = [len - 1, at].map(|item| items[item].1 as usize);
            for (lane, modulus) in unsorted.iter_mut().zip(moduli) {
                lane[first] = modulus.add(lane[first], lane[later]);
            }
            len -= usize::from(unsorted.iter().all(|lane| lane[first] == 0));
        }
    }
    let items = &items[..len];
    let sorted = |lane: usize| match unsorted.get(lane) {
        Some(lane) => collect(len, items.iter().map(|item| lane[item.1 as usize])),
        None => collect(len, items.iter().map(|item| item.1)),
    };
    cpu.join(
        len,
        || collect(len, items.iter().map(|item| item.0.clone())),
        || map_tasks(cpu, len, 0..moduli.len(), sorted),
    )
}

fn collect<T>(capacity: usize, items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut vector = Vec::with_capacity(capacity);
    advise_huge_pages(&mut vector);
    items.into_iter().for_each(|item| vector.push(item));
    vector
}
