// Synthetic values, in the layouts of agencies' downloads and of well-known public data sets.
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { range } from "../../../src/core/tensor";
import { inspected } from "../../support/drafted";
import {
  bySite,
  byStep,
  DAY,
  expectRead,
  folder,
  type Form,
  HOUR,
  lat,
  lines,
  lon,
  other,
  sites,
  stamp,
  START,
  steps,
  towns,
  value,
} from "../../support/forms";

const hourly = (t: number, pattern = "YYYY-MM-DD hh:mm") => stamp(t, HOUR, pattern);
const daily = (t: number, pattern: string) => stamp(t, DAY, pattern);
const isGap = (t: number, s: number) => (t + 5 * s) % 17 === 3;
const orGap = (t: number, s: number, gap: string) => (isGap(t, s) ? gap : value(t, s));
const gapped = (t: number, s: number) => (isGap(t, s) ? NaN : value(t, s));
const perSite = (name: (s: number) => string, head: (s: number) => string[], row: (t: number, s: number) => string) =>
  folder(name, (s) =>
    lines(
      head(s),
      steps.map((t) => row(t, s)),
    ),
  );
const across = (head: string, row: (t: number) => unknown[]) => ({
  "/data.csv": lines(
    head,
    steps.map((t) => row(t).join()),
  ),
});
const code = (s: number) => towns[s].slice(0, 3).toUpperCase();

const forms: Record<string, Form> = {
  "GRDC: comments with the position, and a clock that says nothing": {
    files: perSite(
      (s) => `614215${s}_Q_Day.Cmd.txt`,
      (s) => [
        `# Station: ${towns[s]}`,
        `# Latitude (DD):   ${lat(s)}`,
        `# Longitude (DD):  ${lon(s)}`,
        "# DATA",
        "YYYY-MM-DD;hh:mm; Value",
      ],
      (t, s) => `${daily(t, "YYYY-MM-DD")};--:--;     ${orGap(t, s, "-999.000")}`,
    ),
    ...{ step: DAY, label: (s) => `614215${s}`, expected: gapped, placed: true },
  },
  "AmeriFlux: the start and the end of each period, as digits": {
    files: perSite(
      (s) => `AMF_US-${code(s)}_BASE_HH_1-5.csv`,
      (s) => [`# Site: US-${code(s)},,,,`, "# Version: 1-5,,,,", "TIMESTAMP_START,TIMESTAMP_END,TA,TA_QC,RH"],
      (t, s) =>
        `${hourly(t, "YYYYMMDDhhmm")},${hourly(t + 1, "YYYYMMDDhhmm")},${orGap(t, s, "-9999")},${t % 2},${other(t, s)}`,
    ),
    ...{ step: HOUR, label: code, expected: gapped },
  },
  "CIMIS: hours up to 2400, and a column qc after each quantity": {
    files: {
      "/hourly.csv": lines(
        "Stn Id,Stn Name,CIMIS Region,Date,Hour (PST),Jul,Air Temp (C),qc,Rel Hum (%),qc,Wind Dir (0-360),qc",
        bySite(
          (t, s) =>
            `${6 + 7 * s},${towns[s]},Valley,${hourly(t, "{M}/{D}/YYYY")},${String(100 * ((t % 24) + 1)).padStart(4, "0")},${1 + Math.floor(t / 24)},${value(t, s)}, ,${other(t, s)}, ,${3 * other(s, t)},Y`,
        ),
      ),
    },
    ...{ step: HOUR, first: START + HOUR, label: (s) => 6 + 7 * s, unit: "C", named: true },
  },
  "CDEC: stamps without separators, and three dashes for a gap": {
    files: {
      "/export.csv": lines(
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS",
        bySite(
          (t, s) =>
            `${code(s)},H,1,RIV STG,${hourly(t, "YYYYMMDD hhmm")},${hourly(t, "YYYYMMDD hhmm")},${orGap(t, s, "---")}, ,FEET`,
        ),
      ),
    },
    ...{ step: HOUR, label: code, expected: gapped, unit: "FEET" },
  },
  "Bureau of Meteorology: a folder for each station": {
    files: perSite(
      (s) => `IDCJAC0009_06606${s}_1800/IDCJAC0009_06606${s}_1800_Data.csv`,
      () => [
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality",
      ],
      (t, s) => `IDCJAC0009,06606${s},${daily(t, "YYYY,MM,DD")},${value(t, s)},${t % 9 ? 1 : 2},Y`,
    ),
    ...{ step: DAY, label: (s) => `6606${s}`, unit: "millimetres" },
  },
  "ECA&D: a page of notes above padded cells": {
    files: perSite(
      (s) => `TG_STAID00186${s}.txt`,
      (s) => [
        "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 01-05-2020",
        "",
        "01-06 STAID: Station identifier",
        "24-28 TG   : mean temperature in 0.1 C",
        "30-34 Q_TG : quality code for TG (0='valid'; 1='suspect'; 9='missing')",
        "",
        `This is the series (SOUID: 10705${s}) of NOWHERE, ${towns[s]} (STAID: 186${s})`,
        "",
        "STAID, SOUID,    DATE,   TG, Q_TG",
      ],
      (t, s) =>
        `  186${s},10705${s},${daily(t, "YYYYMMDD")},  ${isGap(t, s) ? "-9999,    9" : `${Math.round(10 * value(t, s))},    0`}`,
    ),
    ...{ step: DAY, label: (s) => `186${s}`, expected: (t, s) => Math.round(10 * gapped(t, s)) },
  },
  "NOAA's tide gauges: a deviation and four flags": {
    files: perSite(
      (s) => `CO-OPS__944110${s}__wl.csv`,
      () => ["Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality "],
      (t, s) => `${hourly(t)},${value(t, s)},0.0${other(t, s)},${Number(t % 11 === 0)},0,0,0,v`,
    ),
    ...{ step: HOUR, label: (s) => `944110${s}` },
  },
  "SMHI: three small tables above, and remarks beside the first rows": {
    files: perSite(
      (s) => `smhi-opendata_1_15977${s}.csv`,
      (s) => [
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)",
        `${towns[s]};15977${s};SMHIs stationsnät;2.0`,
        "",
        "Parameternamn;Beskrivning;Enhet",
        "Lufttemperatur;momentanvärde, 1 gång/tim;celsius",
        "",
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)",
        `1967-12-01 00:00:00;2023-09-30 23:59:59;375.0;${lat(s)};${lon(s)}`,
        "",
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:",
      ],
      (t, s) => `${hourly(t, "YYYY-MM-DD;hh:mm:ss")};${value(t, s)};G${t < 4 ? `;;Anmärkning ${"abcd"[t]}` : ""}`,
    ),
    ...{ step: HOUR, label: (s) => `15977${s}`, placed: true },
  },
  "A house's appliances: two families among other quantities and random numbers": {
    files: across(
      `date,Appliances,lights,${sites.map((s) => `T${s + 1},RH_${s + 1}`)},Press_mm_hg,Windspeed,rv1,rv2`,
      (t) => [
        ...[hourly(t), 10 * (other(t, 1) - 55), t % 5 ? 0 : 10 * (t % 4)],
        ...sites.flatMap((s) => [value(t, s), (70 - 1.6 * value(t, s) + other(t, s) / 20).toFixed(2)]),
        ...[(733 + t / 9).toFixed(1), (5 + 3 * Math.cos(t / 9)).toFixed(1), other(t, 7) / 2.1, other(t, 7) / 2.1],
      ],
    ),
    ...{ step: HOUR, label: (s) => `T${s + 1}` },
  },
  "Iowa's airport archive: M for a gap, and T for a trace": {
    files: {
      "/asos.csv": lines(
        "station,valid,tmpf,relh,drct,p01i,skyc1",
        byStep(
          (t, s) =>
            `${code(s)},${hourly(t, "YYYY-MM-DD hh:51")},${orGap(t, s, "M")},${other(t, s)},${10 * (other(s, t) - 60)},${t % 13 ? "0.00" : "T"},${t % 3 ? "CLR" : "OVC"}`,
        ),
      ),
    },
    ...{ step: HOUR, first: START + 51 * 60_000, label: code, expected: gapped },
  },
  "AEMO: a file for each region and period": {
    files: Object.fromEntries(
      sites.flatMap((s) =>
        [0, 1].map((half) => [
          `/data/PRICE_AND_DEMAND_20200${half + 1}_${code(s)}1.csv`,
          lines(
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            range(36 * half, 36 * half + 36).map(
              (t) => `${code(s)}1,${hourly(t, "YYYY/MM/DD hh:mm:ss")},${value(t, s)},${other(t, s)}.5,TRADE`,
            ),
          ),
        ]),
      ),
    ),
    ...{ step: HOUR, label: code },
  },
  "A solar plant's inverters: keys of letters and digits, and running totals": {
    files: {
      "/Plant_1_Generation_Data.csv": lines(
        "DATE_TIME,PLANT_ID,SOURCE_KEY,DC_POWER,AC_POWER,DAILY_YIELD,TOTAL_YIELD",
        byStep(
          (t, s) =>
            `${stamp(t, DAY, "DD-MM-YYYY hh:mm")},4135001,1BY6${code(s)}wk7,${value(t, s)},${(0.97 * value(t, s)).toFixed(3)},${17 * (t % 24)},${6259559 + 17 * t + 9000 * s}`,
        ),
      ),
    },
    ...{ step: DAY, label: code },
  },
  "ThingSpeak: numbered fields of two quantities, and empty columns": {
    files: across(
      "created_at,entry_id,field1,field2,field3,field4,field5,field6,latitude,longitude,elevation,status",
      (t) => [
        ...[`${hourly(t, "YYYY-MM-DD hh:mm:ss")} UTC`, 113 + t, ...sites.map((s) => value(t, s))],
        ...[(4.1 - t / 700).toFixed(3), "", "", "", ""],
      ],
    ),
    ...{ step: HOUR, label: (s) => `field${s + 1}` },
  },
  "MeteoSwiss: quantities by code": {
    files: perSite(
      (s) => `ogd-smn_${code(s).toLowerCase()}_h_recent.csv`,
      () => ["station_abbr;reference_timestamp;tre200h0;ure200h0;dkl010h0"],
      (t, s) => `${code(s)};${stamp(t, DAY, "DD.MM.YYYY hh:mm")};${orGap(t, s, "")};${other(t, s)};${3 * other(s, t)}`,
    ),
    ...{ step: DAY, label: code, expected: gapped },
  },
  "England's flood monitoring: addresses for names": {
    files: {
      "/readings.csv": lines(
        "dateTime,measure,value",
        byStep(
          (t, s) =>
            `${hourly(t, "YYYY-MM-DDThh:mm:ss")}Z,http://example.org/id/measures/130${s}TH-level-stage-i-15_min-mASD,${value(t, s)}`,
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => `130${s}TH` },
  },
  "ASHRAE's buildings: numbers for the building and its meter": {
    files: {
      "/train.csv": lines(
        "building_id,meter,timestamp,meter_reading",
        byStep((t, s) => `${s},0,${hourly(t)},${value(t, s)}`),
      ),
    },
    ...{ step: HOUR, label: (s) => s },
  },
  "NYISO: a zip with a file for each day": {
    files: {
      "/20200101pal_csv.zip": zipSync(
        Object.fromEntries(
          [0, 1, 2].map((day) => [
            `2020010${day + 1}pal.csv`,
            Buffer.from(
              lines(
                '"Time Stamp","Time Zone","Name","PTID","Load"',
                range(24 * day, 24 * day + 24).flatMap((t) =>
                  sites.map((s) => `"${hourly(t, "MM/DD/YYYY hh:mm:ss")}","EST","${code(s)}",6175${s},${value(t, s)}`),
                ),
              ),
            ),
          ]),
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => `6175${s}` },
  },
  "A pump's numbered sensors, with an index and a state": {
    files: across(`,timestamp,${sites.map((s) => `sensor_0${s}`)},sensor_05,machine_status`, (t) => [
      ...[
        t,
        hourly(t),
        ...sites.map((s) => value(t, s)),
        (634 + 90 * Math.cos(t / 11)).toFixed(2),
        t > 60 ? "BROKEN" : "NORMAL",
      ],
    ]),
    ...{ step: HOUR, label: (s) => `sensor_0${s}` },
  },
  "New Zealand's sea levels: no header, and the site in each row": {
    files: perSite(
      (s) => `${code(s)}T_40_2020001.csv`,
      () => [],
      (t, s) => `${code(s)}T,${hourly(t)},${value(t, s)}`,
    ),
    ...{ step: HOUR, label: code },
  },
};

test.each(Object.entries(forms))("%s", (_, form) => expectRead(form));

test("A wind farm: numbered days beside a time of day", async () => {
  const text = lines(
    "TurbID,Day,Tmstamp,Wspd,Wdir,Etmp",
    bySite(
      (t, s) =>
        `${s + 1},${1 + Math.floor(t / 24)},${hourly(t, "hh:mm")},${value(t, s)},${other(t, s) - 80},${other(s, t) / 4}`,
    ),
  );
  const { sizes, values } = await inspected({ "/wtb.csv": text }, "wtb.csv");
  expect([sizes, [...values]]).toEqual([[72, 5], steps.flatMap((t) => sites.map((s) => value(t, s)))]);
});
