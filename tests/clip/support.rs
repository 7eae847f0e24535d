//! All tests share one device, and these helpers.

use std::sync::{LazyLock, Mutex};

use clipspace::gpu::{self, Capacity, ClipPass, Geometry, KernelShape, Output};
use clipspace::wgpu::util::DeviceExt;
use clipspace::{
    Backend, Clipped, Clipper, Counts, Input, Primitive, Topology, Volume, check, wgpu,
};

use clipspace::families::{Case, FAMILIES};

pub const FAST: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub pass: ClipPass,
}

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| {
    let (device, queue) = gpu::open_device().unwrap();
    Gpu::on(device, queue)
});

/// The same device with the shape that its adapter does not get.
pub static OTHER_SHAPE: LazyLock<Gpu> = LazyLock::new(|| {
    let shape = match GPU.device.adapter_info().device_type {
        wgpu::DeviceType::Cpu => KernelShape::Cards,
        _ => KernelShape::Software,
    };
    Gpu {
        device: GPU.device.clone(),
        queue: GPU.queue.clone(),
        pass: ClipPass::shaped(&GPU.device, shape).unwrap(),
    }
});

pub fn open_with(limits: wgpu::Limits) -> (wgpu::Device, wgpu::Queue) {
    let descriptor = gpu::instance_descriptor();
    let adapter = gpu::choose_adapter(&wgpu::Instance::new(descriptor), None).unwrap();
    let request = adapter.request_device(&wgpu::DeviceDescriptor {
        required_limits: limits,
        ..Default::default()
    });
    pollster::block_on(request).unwrap()
}

/// A clipper on a device whose storage bindings hold so many bytes.
pub fn clipper_with_bindings_of(bytes: u64) -> Clipper {
    let (device, queue) = open_with(wgpu::Limits {
        max_storage_buffer_binding_size: bytes,
        ..Default::default()
    });
    Clipper::on_queue(&device, &queue).unwrap()
}

/// One for all tests of results that fit no binding, since each device compiles the shaders again.
pub static SMALL_BINDINGS: LazyLock<Mutex<Clipper>> =
    LazyLock::new(|| clipper_with_bindings_of(48 << 10).into());

impl Gpu {
    pub fn on(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let pass = ClipPass::new(&device).unwrap();
        Self {
            device,
            queue,
            pass,
        }
    }

    pub fn with_limits(limits: wgpu::Limits) -> Self {
        let (device, queue) = open_with(limits);
        Self::on(device, queue)
    }

    pub fn upload<T: bytemuck::Pod>(&self, contents: &[T]) -> wgpu::Buffer {
        (self.device).create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(contents),
            usage: wgpu::BufferUsages::STORAGE,
        })
    }

    pub fn download(&self, buffer: &wgpu::Buffer) -> Vec<u32> {
        let staging = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: buffer.size(),
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.submit(|encoder| {
            encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None);
        });
        let (sender, receiver) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            _ = sender.send(mapped)
        });
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
        receiver.recv().unwrap().unwrap();
        bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
    }

    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let outcome = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        outcome
    }

    pub fn run(&self, geometry: &Geometry, volume: &Volume, capacity: Capacity) -> Output {
        let output = Output::new(&self.device, capacity).unwrap();
        (self.submit(|encoder| self.pass.record(encoder, geometry, volume, &output))).unwrap();
        output
    }

    /// Clips, and grows the output until all fits. Also says how often it grew.
    pub fn fill(&self, geometry: &Geometry, volume: &Volume, capacity: Capacity) -> (Output, u32) {
        let (mut output, mut growths) = (self.run(geometry, volume, capacity), 0);
        while output.grow(&output.read_counters().unwrap()).unwrap() {
            (self.submit(|encoder| self.pass.record(encoder, geometry, volume, &output))).unwrap();
            growths += 1;
        }
        assert!(output.read_counters().unwrap().is_complete());
        (output, growths)
    }

    /// Clips into no room at all, grows to the demand, and clips again.
    pub fn clip(&self, geometry: &Geometry, volume: &Volume) -> Clipped {
        let no_room = Capacity::estimate(geometry)
            .with_primitives(0)
            .with_new_vertices(0);
        let mut output = self.run(geometry, volume, no_room);
        if output.grow(&output.read_counters().unwrap()).unwrap() {
            output = self.run(geometry, volume, output.capacity());
        }
        output.read(output.capacity().input_vertices).unwrap()
    }
}

/// Positions and `u32` indices on the device.
pub struct Buffers([wgpu::Buffer; 2], Topology);

impl Buffers {
    pub fn new(gpu: &Gpu, topology: Topology, positions: &[[f32; 4]], indices: &[u32]) -> Self {
        Self([gpu.upload(positions), gpu.upload(indices)], topology)
    }

    pub fn geometry(&self) -> Geometry<'_> {
        let Self([positions, indices], topology) = self;
        let corners = (indices.size() / 4) as u32;
        Geometry::new(*topology, positions, (positions.size() / 16) as u32).with_indices(
            indices,
            wgpu::IndexFormat::Uint32,
            corners,
        )
    }
}

pub fn clip(backend: Backend, input: &Input, volume: &Volume) -> Clipped {
    static ON_GPU: LazyLock<Mutex<Clipper>> =
        LazyLock::new(|| Mutex::new(Clipper::on_device(&GPU.device).unwrap()));
    let outcome = match backend {
        Backend::Gpu => ON_GPU.lock().unwrap().clip(input, volume),
        _ => Clipper::new(backend).unwrap().clip(input, volume),
    };
    outcome.unwrap()
}

#[track_caller]
pub fn assert_exact(input: &Input, volume: &Volume, clipped: &Clipped, what: &str) {
    let mismatches = check(input, volume, clipped);
    let first = &mismatches[..mismatches.len().min(5)];
    assert!(
        first.is_empty(),
        "{what}, {:?}, {volume:?}: {first:?}",
        input.topology()
    );
}

/// Holds two results to the same bytes.
#[track_caller]
pub fn assert_same(input: &Input, got: &Clipped, want: &Clipped, what: &str) {
    let bits = |of: &Clipped| {
        let used = of.primitives(input).flat_map(|one| one.positions).flatten();
        used.map(f32::to_bits).collect::<Vec<_>>()
    };
    let bytes = |of: &Clipped| bytemuck::cast_slice::<_, u8>(of.new_vertices()).to_vec();
    assert_eq!(outcomes(got.counts()), outcomes(want.counts()), "{what}");
    assert_eq!(
        got.counts().skipped_instances,
        want.counts().skipped_instances,
        "{what}"
    );
    assert_eq!(got.instances(), want.instances(), "{what}");
    assert!(
        got.indices() == want.indices() && got.sources() == want.sources(),
        "{what}"
    );
    let mut pairs = got.new_vertices().iter().zip(want.new_vertices());
    assert!(
        bytes(got) == bytes(want),
        "{what}: {:?}",
        pairs.find(|(a, b)| a != b)
    );
    assert!(bits(got) == bits(want), "{what}: an input vertex differs");
}

/// The counts that do not depend on how the work was done.
pub fn outcomes(counts: Counts) -> [u64; 4] {
    [counts.accepted, counts.rejected, counts.cut, counts.skipped]
}

pub fn case(family: &str, seed: u64, round: u32) -> Case {
    let found = FAMILIES.iter().find(|known| known.name == family);
    found.unwrap().case(seed, round)
}

/// A square grid from -1 to 1 at `z = 0.5`, two triangles a cell.
pub fn grid(cells: u32) -> (Vec<[f32; 4]>, Vec<u32>) {
    let side = cells + 1;
    let at = |step: u32| 2.0 * step as f32 / cells as f32 - 1.0;
    let positions = (0..side * side).map(|i| [at(i % side), at(i / side), 0.5, 1.0]);
    let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
    let indices = corners.flat_map(|i| [i, i + 1, i + side, i + 1, i + side + 1, i + side]);
    (positions.collect(), indices.collect())
}

pub fn signed_area([a, b, c]: [[f64; 2]; 3]) -> f64 {
    ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
}

/// The area after the divide.
pub fn screen_area(triangle: &Primitive) -> f64 {
    let divided = |[x, y, _, w]: [f32; 4]| [x, y].map(|value| f64::from(value) / f64::from(w));
    signed_area(triangle.positions.map(divided)).abs()
}
