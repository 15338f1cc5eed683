// A crane and its PLC program, written from the contract alone. It is stepped in small slices of
// time, works in millimetres from the sea end, and has no anti-collision.

const RAIL = 331500;
const MODE = { off: 0, hand: 1, service: 2, auto: 3 };
const STEP = { ready: 10, travel: 20, lift: 30, lower: 40 };
const RESULT = { done: 100, rejected: 101, noBox: 102, blocked: 103, aborted: 104 };
const ORDER = { halt: 9, go: 1, fetch: 5, place: 6 };

class Drive {
  constructor(position, top, ramp) {
    Object.assign(this, { position, top, ramp, speed: 0, target: null });
  }

  get still() {
    return this.speed === 0 && (this.target === null || this.target === this.position);
  }

  step(seconds) {
    const left = this.target === null ? 0 : this.target - this.position;
    const change = this.ramp * seconds;
    // The highest speed from which whole steps of braking still end at the target.
    const safe = Math.sqrt(change ** 2 / 4 + 2 * this.ramp * Math.abs(left)) - change / 2;
    const wanted = Math.sign(left) * Math.min(this.top, safe);
    this.speed += Math.max(-change, Math.min(change, wanted - this.speed));
    this.position += this.speed * seconds;
    const there = this.target !== null && Math.abs(this.target - this.position) < 1;
    if (there && Math.abs(this.speed) <= 2 * change) {
      this.position = this.target;
      this.speed = 0;
    }
  }
}

class Crane {
  constructor(position, record) {
    this.gantry = new Drive(position, 3250, 800);
    this.trolley = new Drive(16250, 3250, 1500);
    this.record = record;
    this.locked = false;
    this.life = 32700; // soon it wraps, as do the order numbers
    this.taken = this.finished = 32764;
    this.result = RESULT.done;
    this.order = { action: ORDER.halt, gantry: 0, trolley: 0, tier: 0, number: 32764, life: 0 };
    this.job = null;
    this.watch = { life: 0, since: -Infinity };
  }

  get phase() {
    if (this.job?.handling !== undefined) return this.locked ? STEP.lower : STEP.lift;
    return this.gantry.still && this.trolley.still ? STEP.ready : STEP.travel;
  }

  // One cycle of the program, at a wall time in milliseconds.
  cycle(now) {
    this.life = this.life === 32767 ? -32768 : this.life + 1;
    if (this.order.life !== this.watch.life) this.watch = { life: this.order.life, since: now };
    if (this.job?.handling !== undefined) return;
    const watched = now - this.watch.since < 2000;
    if (this.order.number !== this.taken) this.take();
    if (this.job && !watched && this.job.action !== ORDER.halt) this.halt(RESULT.aborted);
  }

  take() {
    const { action, gantry, trolley, number } = this.order;
    const onRail = gantry >= -50 && gantry <= RAIL + 50;
    const possible = action === ORDER.go || action === (this.locked ? ORDER.place : ORDER.fetch);
    if (action === ORDER.halt) {
      this.halt(RESULT.aborted);
    } else if (onRail && possible) {
      this.job = { ...this.order, result: RESULT.done };
      this.gantry.target = gantry;
      this.trolley.target = trolley;
    } else {
      this.halt(RESULT.rejected);
    }
    this.taken = number;
  }

  halt(result) {
    this.job = { action: ORDER.halt, result };
    this.gantry.target = this.trolley.target = null;
  }

  step(seconds) {
    this.gantry.step(seconds);
    this.trolley.step(seconds);
    const job = this.job;
    if (!job || !this.gantry.still || !this.trolley.still) return;
    if (job.action === ORDER.fetch || job.action === ORDER.place) {
      job.handling = (job.handling ?? 0) + seconds;
      if (job.handling < 30) return;
      this.locked = !this.locked;
      const slot = [Math.round(job.gantry / 6500), Math.round(job.trolley / 3250), job.tier];
      this.record.push([this.locked ? "pick" : "drop", ...slot]);
    }
    this.result = job.result;
    this.finished = this.taken;
    this.job = this.gantry.target = this.trolley.target = null;
  }
}

module.exports = { Crane, MODE };
