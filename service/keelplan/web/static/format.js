// Times and figures as a scheduler reads them. Times are hours since 1970.

import { setting } from "./settings.js";

const HOUR = 3_600_000;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

export const LOCAL_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export function hoursOf(stamp) {
  return Date.parse(stamp) / HOUR;
}

export function stampOf(hours) {
  return new Date(Math.round(hours * 3600) * 1000).toISOString();
}

// Hours that the chosen zone is ahead of UTC at that time.
export function offsetAt(hours) {
  return setting("zone") === "local" ? -new Date(hours * HOUR).getTimezoneOffset() / 60 : 0;
}

export function zoneAt(hours) {
  const minutes = Math.round(offsetAt(hours) * 60);
  if (!minutes) return "UTC";
  const rest = Math.abs(minutes) % 60;
  return `UTC${minutes < 0 ? "−" : "+"}${Math.floor(Math.abs(minutes) / 60)}${rest ? `:${rest}` : ""}`;
}

// A date whose UTC fields read as the chosen zone's clock does, and back.
export function wallClock(hours) {
  return new Date(Math.round((hours + offsetAt(hours)) * 60) * 60_000);
}

export function fromWallClock(date) {
  const hours = date / HOUR;
  return hours - offsetAt(hours - offsetAt(hours));
}

export function month(hours) {
  return MONTHS[wallClock(hours).getUTCMonth()];
}

export function day(hours) {
  return `${wallClock(hours).getUTCDate()} ${month(hours)}`;
}

export function timeOfDay(hours) {
  return wallClock(hours).toISOString().slice(11, 16);
}

// The fleet's time, once it is known. A time in another year is shown with its year.
const clock = { now: null };

export function setClock(hours) {
  clock.now = hours;
}

function yearOf(hours) {
  return wallClock(hours).getUTCFullYear();
}

function dayAndTime(hours, reference) {
  const year = reference != null && yearOf(hours) !== yearOf(reference) ? ` ${yearOf(hours)}` : "";
  return `${day(hours)}${year} ${timeOfDay(hours)}`;
}

export function when(hours) {
  return `${dayAndTime(hours, clock.now)} ${zoneAt(hours)}`;
}

// If its ends are in different years, both have theirs.
export function period([since, until]) {
  const apart = yearOf(since) !== yearOf(until);
  const zone = zoneAt(since) === zoneAt(until) ? "" : ` ${zoneAt(since)}`;
  return `${dayAndTime(since, apart ? until : clock.now)}${zone} to ${dayAndTime(until, apart ? since : clock.now)} ${zoneAt(until)}`;
}

export function duration(hours) {
  const minutes = Math.round(Math.abs(hours) * 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes <= 72 * 60) return `${Math.round(minutes / 60)} h`;
  const days = minutes / 60 / 24;
  return `${days < 30 ? Math.round(10 * days) / 10 : figure(Math.round(days))} days`;
}

export function ago(hours) {
  return hours < 1 / 60 ? "just now" : `${duration(hours)} ago`;
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function figure(value) {
  return (Math.abs(value) >= 100 ? WHOLE : SMALL).format(Math.abs(value) < 0.005 ? 0 : value).replace("-", "−");
}

export function compact(value) {
  return COMPACT.format(value || 0).replace("-", "−");
}

export function signed(value) {
  return `${value >= 0.005 ? "+" : ""}${figure(value)}`;
}

// A chance is never shown as certain unless it is.
export function percent(share) {
  const whole = Math.round(100 * share);
  return whole === 100 && share < 1 ? ">99%" : whole === 0 && share > 0 ? "<1%" : `${whole}%`;
}

export function count(number, noun) {
  return `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
}
