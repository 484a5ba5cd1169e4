// Runs a WebGPU job, and writes what it reads back to a file.
// Usage: webgpu_jobs.mjs render|compute FILE [DAWN_MODULE]
import { writeFileSync } from 'node:fs';
import process from 'node:process';

const PICTURE_SIZE = 256;
const GROUP_SIZE = 256;
const GROUP_COUNT = 64;

/** Three textured blades that cut through each other, with depth, blending and 4x multisampling.
 * @param {GPUDevice} device @param {GPUCommandEncoder} commands @returns {GPUBuffer} */
function render(device, commands) {
  const module = device.createShaderModule({ code: `
    @group(0) @binding(0) var tiles: texture_2d<f32>;
    @group(0) @binding(1) var smoothly: sampler;
    struct Corner { @builtin(position) place: vec4f, @location(0) uv: vec2f, @location(1) tint: vec3f }

    @vertex fn place(@builtin(vertex_index) index: u32, @builtin(instance_index) blade: u32) -> Corner {
      let uv = vec2f(f32(index & 1), f32(index >> 1));
      let turn = f32(blade) * 2.1 + 0.3;
      let flat = mat2x2f(cos(turn), sin(turn), -sin(turn), cos(turn)) * (uv * vec2f(1.7, 1) - vec2f(0.85, 0.5));
      let w = 1 + 0.5 * uv.x;
      var tint = vec3f(0.35);
      tint[blade] = 1;
      // Drivers differ in how finely they place corners, so these fall on whole pixels.
      let snapped = round(flat / w * ${PICTURE_SIZE / 2}) / ${PICTURE_SIZE / 2};
      return Corner(vec4f(snapped * w, (0.2 + 0.6 * uv.x) * w, w), uv, tint);
    }

    @fragment fn paint(corner: Corner) -> @location(0) vec4f {
      return vec4f(textureSample(tiles, smoothly, corner.uv).rgb * corner.tint, 0.8);
    }` });
  const format = 'rgba8unorm';
  const over = { srcFactor: 'src-alpha', dstFactor: 'one-minus-src-alpha' };
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format, blend: { color: over, alpha: over } }] },
    primitive: { topology: 'triangle-strip' },
    depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'less' },
    multisample: { count: 4 },
  });

  const { TEXTURE_BINDING, RENDER_ATTACHMENT, COPY_SRC, COPY_DST } = GPUTextureUsage;
  const tiles = device.createTexture({ size: [8, 8], format, usage: TEXTURE_BINDING | COPY_DST });
  const checkers = Uint32Array.from({ length: 64 }, (_, i) => ((i ^ i >> 3) & 1 ? 0xffffffff : 0xff606060));
  device.queue.writeTexture({ texture: tiles }, checkers, { bytesPerRow: 32 }, [8, 8]);

  const size = [PICTURE_SIZE, PICTURE_SIZE];
  const picture = device.createTexture({ size, format, usage: RENDER_ATTACHMENT | COPY_SRC });
  const multisampled = (format) =>
    device.createTexture({ size, format, sampleCount: 4, usage: RENDER_ATTACHMENT }).createView();
  const pass = commands.beginRenderPass({
    colorAttachments: [{
      view: multisampled(format), resolveTarget: picture.createView(),
      loadOp: 'clear', clearValue: [0.2, 0.2, 0.4, 1], storeOp: 'discard',
    }],
    depthStencilAttachment: {
      view: multisampled('depth32float'), depthLoadOp: 'clear', depthClearValue: 1, depthStoreOp: 'discard',
    },
  });
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, bind(device, pipeline,
    [tiles.createView(), device.createSampler({ magFilter: 'linear', minFilter: 'linear' })]));
  pass.draw(4, 3);
  pass.end();

  const result = readableBuffer(device, PICTURE_SIZE * PICTURE_SIZE * 4);
  commands.copyTextureToBuffer({ texture: picture }, { buffer: result, bytesPerRow: PICTURE_SIZE * 4 }, size);
  return result;
}

/** A prefix sum of squares in each workgroup, through workgroup memory.
 * @param {GPUDevice} device @param {GPUCommandEncoder} commands @returns {GPUBuffer} */
function compute(device, commands) {
  const module = device.createShaderModule({ code: `
    @group(0) @binding(0) var<storage, read_write> numbers: array<u32>;
    var<workgroup> sums: array<u32, ${GROUP_SIZE}>;

    @compute @workgroup_size(${GROUP_SIZE})
    fn scan(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) own: u32) {
      var sum = numbers[id.x] * numbers[id.x];
      for (var reach = 1u; reach < ${GROUP_SIZE}; reach *= 2) {
        sums[own] = sum;
        workgroupBarrier();
        if (own >= reach) { sum += sums[own - reach]; }
        workgroupBarrier();
      }
      numbers[id.x] = sum;
    }` });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const input = Uint32Array.from({ length: GROUP_SIZE * GROUP_COUNT }, (_, i) => i);
  const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const numbers = device.createBuffer({ size: input.byteLength, usage: STORAGE | COPY_SRC | COPY_DST });
  device.queue.writeBuffer(numbers, 0, input);

  const pass = commands.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, bind(device, pipeline, [{ buffer: numbers }]));
  pass.dispatchWorkgroups(GROUP_COUNT);
  pass.end();

  const result = readableBuffer(device, input.byteLength);
  commands.copyBufferToBuffer(numbers, 0, result, 0, input.byteLength);
  return result;
}

/** @param {GPUDevice} device @param {GPUPipelineBase} pipeline
 * @param {GPUBindingResource[]} resources @returns {GPUBindGroup} */
function bind(device, pipeline, resources) {
  const entries = resources.map((resource, binding) => ({ binding, resource }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

/** @param {GPUDevice} device @param {number} size @returns {GPUBuffer} */
function readableBuffer(device, size) {
  return device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
}

/** @param {string | undefined} dawnModule @returns {Promise<GPU>} */
async function openGpu(dawnModule) {
  if (dawnModule === undefined) return navigator.gpu;
  const { create, globals } = await import(dawnModule);
  Object.assign(globalThis, globals);
  return create(['backend=vulkan']);
}

const [job, file, dawnModule] = process.argv.slice(2);
// Dawn shuts down when this is collected.
globalThis.gpu = await openGpu(dawnModule);
const adapter = await globalThis.gpu.requestAdapter();
if (adapter === null) throw new Error('WebGPU found no adapter');
console.log(`Adapter: ${adapter.info.device}, ${adapter.info.description}`);

const device = await adapter.requestDevice();
device.pushErrorScope('validation');
const commands = device.createCommandEncoder();
const result = { render, compute }[job](device, commands);
device.queue.submit([commands.finish()]);
const error = await device.popErrorScope();
if (error) throw new Error(error.message);
await result.mapAsync(GPUMapMode.READ);
writeFileSync(file, new Uint8Array(result.getMappedRange()));
device.destroy();
delete globalThis.gpu;
