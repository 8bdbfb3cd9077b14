import { at } from "./lanes";

/** Room for `length` doubles, from the caller's workspace. It is freed with the rest of that. */
declare function reserve(length: usize): usize;

/** An address, read as a list of 32-bit integers without any check of bounds. */
@unmanaged
export class Ints {
  @operator("[]") get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  @operator("[]=") set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((<usize>index) << 2), value);
  }

  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((<usize>index) << 2));
  }
}

/** An address, read as a list of doubles. */
@unmanaged
export class Doubles {
  @operator("[]") get(index: i32): f64 {
    return load<f64>(this.at(index));
  }

  @operator("[]=") set(index: i32, value: f64): void {
    store<f64>(this.at(index), value);
  }

  at(index: i32): usize {
    return at(changetype<usize>(this), index);
  }
}

/** A list that is filled with 0, or with −1. */
export function ints(length: i32, fill: i32 = 0): Ints {
  const address = reserve((length + 1) >> 1);
  memory.fill(address, <u8>fill, (<usize>length) << 2);
  return changetype<Ints>(address);
}

/** A list with arbitrary content. */
export function doubles(length: i32): Doubles {
  return changetype<Doubles>(reserve(length));
}

export function zeros(length: i32): Doubles {
  const list = doubles(length);
  memory.fill(list.at(0), 0, (<usize>length) << 3);
  return list;
}
