//! These methods replace an output by a larger one.

use std::sync::Arc;

use super::buffers::Output;
use super::capacity::Capacity;
use super::counters::Counters;
use super::growth::Growth;
use super::kind::OutputKind;
use crate::Error;
use crate::clipping::gpu::device::lock;

impl Output {
    /// Replaces the buffers by larger ones if `counters` ask for more than they hold, and says
    /// whether it did. If so, record the clip again and rebuild your bind groups.
    ///
    /// Once is enough where the counters [have the true demand](Counters::has_true_demand). Three times
    /// always are, or five for a viewport.
    pub fn grow(&mut self, counters: &Counters) -> Result<bool, Error> {
        let (capacity, slots) = self.grown(counters, Growth::OnDemand);
        let has_grown = capacity != self.capacity;
        if has_grown {
            self.replace(capacity, slots)?;
        }
        Ok(has_grown)
    }

    /// As [`grow`](Self::grow), but before the room runs out, and only as far as the device allows.
    pub(crate) fn grow_ahead(&mut self, counters: &Counters) -> Result<(), Error> {
        // At the device's limits the output stays as it is, and the view falls back to drawing uncut.
        if self.would_grow_ahead(counters) {
            let (capacity, slots) = self.grown(counters, Growth::Ahead);
            self.replace(capacity, slots)?;
        }
        Ok(())
    }

    pub(crate) fn would_grow_ahead(&self, counters: &Counters) -> bool {
        let (capacity, _) = self.grown(counters, Growth::Ahead);
        capacity != self.capacity && capacity.check(&self.device.limits()).is_ok()
    }

    /// The capacity, and each material's part of the draws.
    fn grown(&self, counters: &Counters, growth: Growth) -> (Capacity, Vec<u32>) {
        let mut capacity = (self.capacity).grown(counters, &self.device.limits(), growth);
        let mut slots = vec![0; capacity.kind.materials() as usize];
        if let (Some(unclipped), OutputKind::Drawing { draws, .. }) =
            (&self.unclipped, &mut capacity.kind)
        {
            slots = unclipped.grown(&lock(&self.readings).draws, growth);
            *draws = slots.iter().copied().fold(0, u32::saturating_add);
        }
        (capacity, slots)
    }

    fn replace(&mut self, capacity: Capacity, slots: Vec<u32>) -> Result<(), Error> {
        // Counters of the old output are still on their way, and their demand for draws must reach the new one.
        let readings = Arc::clone(&self.readings);
        *self = Self::with_slots(&self.device, capacity, &slots)?;
        self.readings = readings;
        Ok(())
    }
}
