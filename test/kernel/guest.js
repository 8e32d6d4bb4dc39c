// Boots Debian's kernel under QEMU, with this machine's files shared read-only, and runs one command in it.
// Needs the Debian packages qemu-system-x86, busybox-static, iproute2 and can-utils, and apt's package lists.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** With what they depend on. Those that the kernel has built in are passed over. */
const MODULES = ['virtio_pci', '9pnet_virtio', '9p', 'can-raw', 'vcan', 'kvaser_pci', 'sch_tbf'];
const TIMEOUT = 20 * 60 * 1000;

const run = (command, args, options) => execFileSync(command, args, { encoding: 'utf8', ...options });
const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** The kernel and its modules, numbered in loading order. They are fetched once and kept in `cache`. */
function fetchKernel(cache) {
  const kept = path.join(cache, `kernel-${MODULES.join('+')}`);
  if (fs.existsSync(kept)) return kept;
  fs.mkdirSync(cache, { recursive: true });
  const work = fs.mkdtempSync(path.join(cache, 'unpacking-'));
  try {
    const name = /linux-image-\d\S+/.exec(run('apt-cache', ['depends', 'linux-image-amd64']))?.[0];
    if (!name) throw new Error('apt does not know linux-image-amd64. Run "apt-get update", on Debian.');
    console.log(`Fetching ${name}`);
    run('apt-get', ['download', name], { cwd: work, stdio: 'pipe' });
    run('dpkg-deb', ['-x', fs.readdirSync(work)[0], 'unpacked'], { cwd: work });
    const files = fs.readdirSync(work, { recursive: true }).map((file) => path.join(work, file));
    const result = path.join(work, 'result');
    fs.mkdirSync(path.join(result, 'modules'), { recursive: true });
    fs.copyFileSync(
      files.find((file) => path.basename(file).startsWith('vmlinuz-')),
      path.join(result, 'vmlinuz'),
    );
    inLoadingOrder(files).forEach((module, index) => {
      fs.writeFileSync(path.join(result, 'modules', `${100 + index}.ko`), module);
    });
    fs.renameSync(result, kept);
    return kept;
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

function inLoadingOrder(files) {
  const modules = new Map();
  function add(name) {
    const file = files.find((candidate) => candidate.replace(/\.xz$/, '').endsWith(`/${name}.ko`));
    if (!file || modules.has(name)) return;
    const options = { encoding: 'buffer', maxBuffer: Infinity };
    const module = file.endsWith('.xz') ? run('busybox', ['xzcat', file], options) : fs.readFileSync(file);
    /\0depends=([^\0]*)/.exec(module.toString('latin1'))[1].split(',').forEach(add);
    modules.set(name, module);
  }
  MODULES.forEach(add);
  return [...modules.values()];
}

function initScript(command, folder) {
  const inside = `cd ${quote(folder)} && ip link set lo up && exec ${command.map(quote).join(' ')}`;
  return `#!/busybox sh
for module in /modules/*.ko; do /busybox insmod $module; done
/busybox mkdir -p /host /dev
/busybox mount -t devtmpfs dev /dev
/busybox mount -t 9p -o trans=virtio,version=9p2000.L,cache=loose,msize=512000,ro host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sys /host/sys
/busybox mount -t devtmpfs dev /host/dev
/busybox mkdir -p /host/dev/pts /host/dev/shm
/busybox mount -t devpts pts /host/dev/pts
/busybox mount -t tmpfs scratch /host/dev/shm
export PATH=${quote(`${process.env.PATH}:/usr/sbin:/sbin`)} TMPDIR=/dev/shm HOME=/dev/shm TERM=dumb AK_GUEST=1
/busybox chroot /host /bin/sh -c ${quote(inside)} </dev/null
echo $? >/dev/ttyS1
/busybox poweroff -f
`;
}

/** Returns the command's exit code, or 1 if the guest did not get that far. */
function runInGuest(command, folder) {
  const kernel = fetchKernel(path.join(folder, '.cache'));
  const work = fs.mkdtempSync(path.join(os.tmpdir(), 'ak-guest-'));
  try {
    const contents = path.join(work, 'contents');
    fs.cpSync(path.join(kernel, 'modules'), path.join(contents, 'modules'), { recursive: true });
    fs.copyFileSync(run('sh', ['-c', 'command -v busybox']).trim(), path.join(contents, 'busybox'));
    fs.writeFileSync(path.join(contents, 'init'), initScript(command, folder), { mode: 0o755 });
    run('sh', ['-c', 'find . | busybox cpio -o -H newc >../initrd'], { cwd: contents, stdio: 'pipe' });

    const { error } = spawnSync(
      'qemu-system-x86_64',
      [
        ['-accel', 'tcg', '-cpu', 'max', '-m', '1500', '-nic', 'none', '-display', 'none', '-no-reboot'],
        ['-kernel', path.join(kernel, 'vmlinuz'), '-initrd', 'initrd'],
        ['-append', 'console=ttyS0 loglevel=1 panic=-1 mitigations=off'],
        ['-serial', 'stdio', '-serial', 'file:status'],
        ['-virtfs', 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap'],
        // Two emulated SJA1000 controllers on one bus, can0 and can1. Unlike vcan they have a bit rate.
        ['-object', 'can-bus,id=bus', '-device', 'kvaser_pci,canbus=bus', '-device', 'kvaser_pci,canbus=bus'],
      ].flat(),
      { cwd: work, stdio: ['ignore', 'inherit', 'inherit'], timeout: TIMEOUT, killSignal: 'SIGKILL' },
    );
    if (error) throw error;
    const status = fs.readFileSync(path.join(work, 'status'), 'utf8').trim();
    if (/^\d+$/.test(status)) return Number(status);
    console.error('The guest stopped before the tests had finished.');
    return 1;
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

module.exports = { runInGuest };
