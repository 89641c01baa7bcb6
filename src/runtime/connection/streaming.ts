// A run gives its rows to a sink. This turns that around, for a caller who asks for one batch at a time.
import type { Row } from "../../language/types.js";
import { perform } from "../task.js";
import type { Batches, Producer } from "./batches.js";

/** A batch, whose producer waits until one of the two is called. */
interface Offer {
  readonly batch: readonly Row[];
  proceed(value: void): void;
  abandon(reason: Error): void;
}

/** Leaving the loop early makes the sink throw, and waits until the producer has cleaned up. */
export async function* streamed(produce: Producer): Batches {
  let deliver: (offer: Offer | null) => void;
  const nextOffer = (): Promise<Offer | null> => new Promise((resolve) => (deliver = resolve));
  const sink = (batch: readonly Row[]): Promise<void> =>
    new Promise((proceed, abandon) => deliver({ batch, proceed, abandon }));

  let pending = nextOffer();
  const work = (async () => perform(produce(sink)))();
  const ended = work.catch(() => {}).then(() => deliver(null));
  let offer: Offer | null = null;
  try {
    while ((offer = await pending)) {
      pending = nextOffer();
      yield offer.batch;
      offer.proceed();
    }
  } finally {
    offer?.abandon(new Error("the reader has left"));
    await ended;
  }
  await work;
}
