//! The device, and the time that work takes on it.

use anyhow::Result;
use clipspace::wgpu::util::DeviceExt;
use clipspace::wgpu::{self, BufferUsages};

use crate::race::milliseconds;

pub struct Device {
    pub name: String,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    queries: Option<wgpu::QuerySet>,
}

impl Device {
    pub fn open() -> Result<Self> {
        let descriptor = clipspace::gpu::instance_descriptor();
        let adapter = clipspace::gpu::choose_adapter(&wgpu::Instance::new(descriptor), None)?;
        let timestamps = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
                required_features: timestamps
                    | adapter.features() & wgpu::Features::INDIRECT_FIRST_INSTANCE,
                ..Default::default()
            }))?;
        let queries = (!timestamps.is_empty()).then(|| {
            device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            })
        });
        let info = adapter.get_info();
        let clock = ["the host's clock", "timestamp queries"][usize::from(queries.is_some())];
        let (name, backend, driver) = (info.name, info.backend, info.driver_info);
        Ok(Self {
            name: format!("{name} on {backend}, {driver}, timed by {clock}"),
            device,
            queue,
            queries,
        })
    }

    pub fn upload(&self, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
        (self.device).create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage: usage | BufferUsages::STORAGE,
        })
    }

    pub fn allocate(&self, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// The bytes in buffers and textures, where the back end tells.
    pub fn held(&self) -> Option<f64> {
        let report = self.device.generate_allocator_report()?;
        Some(report.total_allocated_bytes as f64)
    }

    /// The milliseconds from recording to the end of the work, by the host's clock.
    pub fn time(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<()>,
    ) -> Result<f64> {
        milliseconds(|| {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            record(&mut encoder)?;
            self.queue.submit([encoder.finish()]);
            Ok(self.device.poll(wgpu::PollType::wait_indefinitely())?)
        })
    }

    /// The milliseconds that one compute pass takes, by timestamps where there are any.
    pub fn time_pass(
        &self,
        record: impl FnOnce(
            &mut wgpu::CommandEncoder,
            Option<wgpu::ComputePassTimestampWrites>,
        ) -> Result<()>,
    ) -> Result<f64> {
        let Some(query_set) = &self.queries else {
            return self.time(|encoder| record(encoder, None));
        };
        let ticks = self.allocate(16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
        let by_host = self.time(|encoder| {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            };
            record(encoder, Some(writes))
        })?;
        // Metal's timestamps can read zero in the submission that took them.
        self.time(|encoder| {
            encoder.resolve_query_set(query_set, 0..2, &ticks, 0);
            Ok(())
        })?;
        let [start, end]: [u64; 2] = self.read(&ticks)?;
        if start == 0 || end <= start {
            eprintln!("The timestamps read {start} and {end}, so this pass is timed by the host");
            return Ok(by_host);
        }
        Ok((end - start) as f64 * f64::from(self.queue.get_timestamp_period()) / 1e6)
    }

    pub fn read<T: bytemuck::Pod>(&self, buffer: &wgpu::Buffer) -> Result<T> {
        let size = size_of::<T>() as u64;
        let staging = self.allocate(size, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        self.time(|encoder| {
            encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size);
            encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., drop);
            Ok(())
        })?;
        let bytes = staging.get_mapped_range(..)?;
        Ok(bytemuck::pod_read_unaligned(&bytes))
    }
}
