// The shapes of the API's replies. Only the type checker reads this file.

/**
 * @typedef {object} Status
 * @property {string} name
 * @property {string} version
 * @property {number} uptime_seconds
 * @property {Problem[] | null} problems
 * @property {Input[] | null} inputs
 * @property {Output[] | null} outputs
 * @property {{universe: number, senders: Sender[] | null}[] | null} universes
 */

/** @typedef {{message: string, fix?: string, output?: string}} Problem */

/**
 * @typedef {object} Input
 * @property {string} protocol
 * @property {boolean} enabled
 * @property {boolean} up
 * @property {number} port
 * @property {number} offset
 * @property {number} packets
 * @property {Record<string, number> | null} dropped
 * @property {Record<string, number> | null} ignored
 */

/**
 * @typedef {object} Output
 * @property {string} name
 * @property {string} device
 * @property {string} chip
 * @property {number} leds
 * @property {boolean} up
 * @property {"input" | "test" | "loss"} showing
 * @property {string} on_loss
 * @property {{pattern: string, brightness: number, seconds: number}} [test]
 * @property {number} fps
 * @property {number} amps
 * @property {number} [max_amps]
 * @property {boolean} limited
 * @property {Segment[]} segments
 */

/**
 * @typedef {object} Segment
 * @property {string} name
 * @property {number} pixels
 * @property {number} first_led
 * @property {number} leds
 * @property {number} nulls_before
 * @property {number} nulls_after
 * @property {number} group
 * @property {number} zigzag
 * @property {boolean} reverse
 * @property {string} order
 * @property {number} channels
 * @property {number} universe
 * @property {number} channel
 * @property {number} last_universe
 * @property {number} last_channel
 * @property {number} universe_size
 * @property {number} ddp_channel
 */

/**
 * @typedef {object} Sender
 * @property {string} name
 * @property {string} address
 * @property {string} protocol
 * @property {string} [cid]
 * @property {number} priority
 * @property {number} rate
 * @property {boolean} winning
 * @property {boolean} syncing
 */

/** @typedef {{output: string, channels: number, data: string}} Pixels data is base64 */
/** @typedef {{name: string, aliases: string[], order: string, one_wire: boolean}} Chip */
/** @typedef {{line?: number, message: string, fix?: string}} Fault */
/** @typedef {Record<string, unknown>} Settings a mapping of the file, as it is written */
/** @typedef {{text: string, settings: Settings | null, faults: Fault[], warnings: Fault[]}} Draft */
/** @typedef {{path: string[], value?: unknown, from?: string[]}} Edit */
/** @typedef {{name: string, address: string, protocol: string, channels: number, ports: number, refusal: string}} Controller */
/** @typedef {{controllers: Controller[], warnings: string[], draft?: Draft, etag?: string}} Imported */

export {};
