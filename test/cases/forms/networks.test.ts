// Synthetic values, in the layouts in which networks publish theirs.
import { test } from "vitest";
import { range } from "../../../src/core/tensor";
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

const pad = (cell: unknown, width: number) => String(cell).padStart(width);
const isGap = (t: number, s: number) => (t * 5 + s * 11) % 31 === 0;
const gapped = (t: number, s: number) => (isGap(t, s) ? NaN : value(t, s));
const orGap = (t: number, s: number, gap: string) => (isGap(t, s) ? gap : value(t, s).toFixed(1));
/** The hour that ends at a step's end, from 01 to 24. */
const ending = (t: number) => String((t % 24) + 1).padStart(2, "0");

const forms: Record<string, Form> = {
  "DWD: a file per station, with a German list of them": {
    files: {
      ...folder(
        (s) => `produkt_tu_stunde_20200101_20200103_00${101 + 7 * s}.txt`,
        (s) =>
          lines(
            "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor",
            steps.map(
              (t) =>
                `${pad(101 + 7 * s, 11)};${stamp(t, HOUR, "YYYYMMDDhh")};${pad(t < 40 ? 3 : 1, 5)};${pad(orGap(t, s, "-999"), 6)};${pad(other(t, s).toFixed(1), 6)};eor`,
            ),
          ),
      ),
      "/stationen.csv": Buffer.from(
        lines(
          "Stations_id;von_datum;bis_datum;Stationshoehe;geoBreite;geoLaenge;Stationsname;Bundesland",
          sites.map(
            (s) =>
              `00${101 + 7 * s};19${50 + 7 * s}0101;20201231;${300 + 41 * s};${lat(s)};${lon(s)};${towns[s]};Baden-Württemberg`,
          ),
        ),
        "latin1",
      ),
    },
    ...{ step: HOUR, label: (s) => 101 + 7 * s, expected: gapped, placed: true, named: true },
  },
  "KNMI: the header in a comment": {
    files: {
      "/result.txt": lines(
        "# BRON: SYNTHETIC",
        "# ",
        "# STN         LON(east)   LAT(north)  ALT(m)      NAME",
        sites.map((s) => `# ${210 + 15 * s}         ${lon(s)}       ${lat(s)}      1.00       ${towns[s]}`),
        "# TG        : Etmaalgemiddelde temperatuur (in 0.1 graden Celsius)",
        "# STN,YYYYMMDD,   TG,   UG,   RH",
        "# ",
        bySite(
          (t, s) =>
            `  ${210 + 15 * s},${stamp(t, DAY, "YYYYMMDD")},${pad(isGap(t, s) ? "" : Math.round(10 * value(t, s)), 5)},${pad(other(t, s), 5)},${pad((t * s) % 7 ? 0 : t, 5)}`,
        ),
      ),
    },
    ...{ step: DAY, label: (s) => 210 + 15 * s, expected: (t, s) => Math.round(10 * gapped(t, s)) },
  },
  "NDBC: buoys' files with two heading rows and nines": {
    files: folder(
      (s) => `4100${s + 1}h2020.txt`,
      (s) =>
        lines(
          "#YY  MM DD hh mm WDIR WSPD GST   PRES  ATMP  VIS",
          "#yr  mo dy hr mn degT m/s  m/s    hPa  degC   mi",
          steps.map(
            (t) =>
              `${stamp(t, HOUR, "YYYY MM DD hh")} 50 ${pad(3 * other(t, s), 3)} ${orGap(t, s, "99.0")} ${(other(s, t) / 4).toFixed(1)} ${(1000 + other(t, 2) / 5).toFixed(1)} ${pad((other(t + 1, s) / 9).toFixed(1), 5)} 99.0`,
          ),
        ),
    ),
    ...{
      step: HOUR,
      first: START + 50 * 60_000,
      label: (s) => 41001 + s,
      answer: "WSPD",
      expected: gapped,
      unit: "m/s",
    },
  },
  "UK-AIR: sites above pairs of value and status": {
    files: {
      "/air.csv": lines(
        "Hourly measurement data supplied on 01/02/2020",
        "All Data GMT hour ending",
        "Status: V=Verified P=Provisionaly Verified",
        `,Site Name,${towns.map((town) => `"${town}",`)}`,
        `,Latitude,${sites.map((s) => `${lat(s)},`)}`,
        `,Longitude,${sites.map((s) => `${lon(s)},`)}`,
        `Date,Time,${sites.map(() => '"Nitrogen dioxide","Status"')}`,
        steps.map(
          (t) =>
            `${stamp(t, HOUR, "YYYY-MM-DD")},${ending(t)}:00:00,${sites.map((s) => `${orGap(t, s, "No data")},V ugm-3`)}`,
        ),
        "End",
      ),
    },
    ...{ step: HOUR, first: START + HOUR, label: (s) => towns[s], expected: gapped, placed: true },
  },
  "Madrid: a row per day and quantity, with the hours across": {
    files: {
      "/ene_mo20.csv": lines(
        `PROVINCIA;MUNICIPIO;ESTACION;MAGNITUD;PUNTO_MUESTREO;ANO;MES;DIA;${range(0, 24)
          .map((h) => `H${ending(h)};V${ending(h)}`)
          .join(";")}`,
        sites.flatMap((s) =>
          [8, 14].flatMap((kind) =>
            range(0, 3).map(
              (d) =>
                `28;079;${41 + s};${kind};280790${41 + s}_${kind}_8;2020;01;0${d + 1};${range(0, 24)
                  .map((h) => `${pad((kind === 8 ? value : other)(24 * d + h, s), 5).replaceAll(" ", "0")};V`)
                  .join(";")}`,
            ),
          ),
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => 41 + s },
  },
  "Sensor.Community: each sensor at moments of its own": {
    files: {
      "/sds011.csv": lines(
        "sensor_id;sensor_type;location;lat;lon;timestamp;P1;durP1;ratioP1;P2;durP2;ratioP2",
        byStep(
          (t, s) =>
            `${3001 + 52 * s};SDS011;${1500 + 26 * s};${lat(s)};${lon(s)};${stamp(300 * t + 47 * s + (t % 9), 1000, "YYYY-MM-DDThh:mm:ss")};${value(t, s)};;;${other(t, s) / 10};;`,
        ),
      ),
    },
    ...{ step: 300_000, label: (s) => 3001 + 52 * s, placed: true },
  },
  "EEA: many codes, and the start and end of each hour": {
    files: {
      "/XX_5_2020_timeseries.csv": lines(
        "Countrycode,Namespace,AirQualityNetwork,AirQualityStation,AirQualityStationEoICode,SamplingPoint,SamplingProcess,Sample,AirPollutant,AveragingTime,Concentration,UnitOfMeasurement,DatetimeBegin,DatetimeEnd,Validity,Verification",
        bySite(
          (t, s) =>
            `XX,XX.AQD,NET_${s % 2},STA_XX00${s}A,XX00${s}A,SPO_XX00${s}A_5,SPP_${s % 3},SAM_${s},PM10,hour,${isGap(t, s) ? "" : value(t, s).toFixed(10)},µg/m3,${stamp(t, HOUR, "YYYY-MM-DD hh:mm:ss")} +01:00,${stamp(t + 1, HOUR, "YYYY-MM-DD hh:mm:ss")} +01:00,${isGap(t, s) ? -1 : 1},${1 + (t % 2)}`,
        ),
      ),
    },
    ...{ step: HOUR, first: START - HOUR, label: (s) => `XX00${s}A`, expected: gapped, unit: "µg/m3" },
  },
  "GHCN by year: no header, and a row per element": {
    files: {
      "/2020.csv": lines(
        byStep((t, s) => [
          `XXC0001${s}234,${stamp(t, DAY, "YYYYMMDD")},TMAX,${Math.round(10 * value(t, s))},,,7,0700`,
          `XXC0001${s}234,${stamp(t, DAY, "YYYYMMDD")},PRCP,${(t + s) % 4 ? 0 : other(t, s)},${t % 9 ? "" : "T"},,7,0700`,
        ]),
      ),
    },
    ...{ step: DAY, label: (s) => `XXC0001${s}234`, answer: "TMAX", expected: (t, s) => Math.round(10 * value(t, s)) },
  },
  "AirKorea: Korean headings, and hours from 01 to 24": {
    files: {
      "/2020.csv": lines(
        "지역,망,측정소코드,측정소명,측정일시,SO2,CO,O3,PM10,주소",
        bySite(
          (t, s) =>
            `서울 ${"가나다라마"[s]}구,도시대기,${111121 + 10 * s},${"가나다라마"[s]}동,${stamp(t, HOUR, "YYYYMMDD")}${ending(t)},0.00${1 + (other(t, s) % 5)},0.${other(s, t) % 9},0.0${other(t, s)},${value(t, s)},서울 ${s + 1}길`,
        ),
      ),
    },
    ...{ step: HOUR, first: START + HOUR, label: (s) => 111121 + 10 * s, answer: "PM10" },
  },
  "ERDDAP: a long table with a row of units": {
    files: {
      "/buoys.csv": lines(
        "station,longitude,latitude,time,wtmp",
        ",degrees_east,degrees_north,UTC,degree_C",
        bySite(
          (t, s) =>
            `${46011 + 3 * s},${lon(s)},${lat(s)},${stamp(t, HOUR, "YYYY-MM-DDThh:mm:ssZ")},${orGap(t, s, "NaN")}`,
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => 46011 + 3 * s, expected: gapped, unit: "degree_C", placed: true },
  },
  "Intel Lab: motes without a header, at moments of their own": {
    files: {
      "/data.txt": lines(
        bySite(
          (t, s) =>
            `${stamp(30 * t + 4 * s + (t % 3), 1000, "YYYY-MM-DD hh:mm:ss")}.${100000 + 977 * t} ${t + 2} ${s + 1} ${value(t, s)} ${other(t, s) / 2.5} ${other(s, t) * 1.25} 2.${600 + (t % 7)}1`,
        ),
      ),
    },
    ...{ step: 30_000, label: (s) => s + 1 },
  },
  "PeMS: detectors without a header": {
    files: {
      "/d04_text_station_5min.txt": lines(
        byStep(
          (t, s) =>
            `${stamp(t, 300_000, "MM/DD/YYYY hh:mm:ss")},${400001 + 13 * s},4,${[101, 880][s % 2]},${"NS"[s % 2]},ML,.${415 + 30 * s},${40 + ((t + s) % 3)},100,${other(t, s)},.0${other(s, t)},${value(t, s)}`,
        ),
      ),
    },
    ...{ step: 300_000, label: (s) => 400001 + 13 * s, answer: "column 12" },
  },
  "JMA: stations above a quantity and its two flags": {
    files: {
      "/jma.csv": lines(
        "ダウンロードした時刻：2020/02/01 10:00:00",
        "",
        `,${sites.map((s) => Array(3).fill(`${"東西南北中"[s]}山`))}`,
        `年月日時,${sites.map(() => Array(3).fill("気温(℃)"))}`,
        `,${sites.map(() => ",品質情報,均質番号")}`,
        steps.map(
          (t) =>
            `${stamp(t, HOUR, "YYYY/{M}/{D} {h}:mm:ss")},${sites.map((s) => `${orGap(t, s, "")},${isGap(t, s) ? 1 : 8},1`)}`,
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => `${"東西南北中"[s]}山`, expected: gapped, unit: "℃" },
  },
  "Météo-France: a quality code after each quantity": {
    files: {
      "/Q_99_latest.csv": lines(
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;TN;QTN;HTN;QHTN;RR;QRR",
        bySite(
          (t, s) =>
            `9900${s + 1}001;${towns[s]};${lat(s)};${lon(s)};${80 + 31 * s};${stamp(t, DAY, "YYYYMMDD")};${orGap(t, s, "")};1;${100 * (t % 7) + other(t, s) - 60};9;${(t + s) % 3 ? "0.0" : other(t, s) / 10};${t % 11 ? 1 : 9}`,
        ),
      ),
    },
    ...{ step: DAY, label: (s) => `9900${s + 1}001`, expected: gapped, placed: true, named: true },
  },
  "China's network: stations across, and a row per hour and quantity": {
    files: {
      "/china_sites.csv": lines(
        `date,hour,type,${sites.map((s) => `100${s + 1}A`)}`,
        steps.flatMap((t) =>
          ["AQI", "PM2.5", "CO"].map(
            (type) =>
              `${stamp(t, HOUR, "YYYYMMDD,{h}")},${type},${sites.map((s) => (type === "PM2.5" ? orGap(t, s, "") : other(t, s) / (type === "CO" ? 100 : 1)))}`,
          ),
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => `100${s + 1}A`, answer: "PM2.5", expected: gapped },
  },
  "Environment Canada: a quoted file per station, with flags": {
    files: folder(
      (s) => `en_climate_daily_XX_61${s}5978_2020_P1D.csv`,
      (s) =>
        lines(
          '\uFEFF"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day","Data Quality","Max Temp (°C)","Max Temp Flag","Total Rain (mm)","Total Rain Flag","Spd of Max Gust (km/h)"',
          steps.map(
            (t) =>
              `"${lon(s)}","${lat(s)}","${towns[s]}","61${s}5978",${stamp(t, DAY, '"YYYY-MM-DD","YYYY","MM","DD"')},"","${orGap(t, s, "")}","${isGap(t, s) ? "M" : ""}","${other(t, s) % 4}.0","","${t % 4 ? other(s, t) : "<31"}"`,
          ),
        ),
    ),
    ...{ step: DAY, label: (s) => `61${s}5978`, expected: gapped, unit: "°C", placed: true, named: true },
  },
  "Johns Hopkins: places as rows, and short dates across": {
    files: {
      "/time_series.csv": lines(
        `UID,iso2,FIPS,Admin2,Province_State,Lat,Long_,Combined_Key,${steps.map((t) => stamp(t, DAY, "{M}/{D}/YY"))}`,
        sites.map(
          (s) =>
            `8400100${2 * s + 1},US,100${2 * s + 1}.0,${towns[s]},Somestate,${lat(s)},${lon(s)},"${towns[s]}, Somestate",${steps.map((t) => value(t, s))}`,
        ),
      ),
    },
    ...{ step: DAY, label: (s) => `8400100${2 * s + 1}`, placed: true },
  },
  "InfluxDB: annotated rows, with a field in each": {
    files: {
      "/query.csv": lines(
        "#group,false,false,true,true,false,false,true,true,true",
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string",
        "#default,mean,,,,,,,,",
        ",result,table,_start,_stop,_time,_value,_field,_measurement,sensor_id",
        ["humidity", "temperature"].flatMap((field, f) =>
          bySite(
            (t, s) =>
              `,,${5 * f + s},2020-01-01T00:00:00Z,2020-01-05T00:00:00Z,${stamp(t, HOUR, "YYYY-MM-DDThh:mm:ssZ")},${(f ? value : other)(t, s)},${field},air,TLM010${s}`,
          ),
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => `TLM010${s}`, answer: "temperature" },
  },
  "Monthly climate series: a row per year, with the months across": {
    files: {
      "/monthly.txt": lines(
        "Station Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Annual",
        sites.flatMap((s) =>
          range(0, 6).map(
            (y) =>
              `${towns[s]} ${2015 + y} ${range(0, 12)
                .map((m) => orGap(12 * y + m, s, "-99.9"))
                .join(" ")} 15.${y}`,
          ),
        ),
      ),
    },
    ...{ step: 0, label: (s) => towns[s], expected: gapped },
  },
  "INMET: notes, decimal commas, and hours as 0100 UTC": {
    files: folder(
      (s) => `INMET_S_XX_A80${s}_${towns[s]}_01-01-2020_A_31-12-2020.CSV`,
      (s) =>
        Buffer.from(
          lines(
            "REGIAO:;S",
            `ESTACAO:;${towns[s]}`,
            `CODIGO (WMO):;A80${s}`,
            `LATITUDE:;${lat(s)}`,
            `LONGITUDE:;${lon(s)}`,
            "DATA DE FUNDACAO:;22/09/00",
            "Data;Hora UTC;TEMPERATURA DO AR, HORARIA (°C);UMIDADE RELATIVA DO AR, HORARIA (%);PRECIPITAÇÃO TOTAL (mm);",
            steps.map(
              (t) =>
                `${stamp(t, HOUR, "YYYY/MM/DD;hhmm")} UTC;${orGap(t, s, "-9999")};${other(t, s)};${t % 5 ? 0 : ",2"};`,
            ),
          ).replace(/(\d)\.(\d)/g, "$1,$2"),
          "latin1",
        ),
    ),
    ...{ step: HOUR, label: (s) => `A80${s}`, expected: gapped, unit: "°C", placed: true },
  },
  "Home Assistant: states of entities, some unavailable": {
    files: {
      "/history.csv": lines(
        "entity_id,state,last_changed",
        bySite(
          (t, s) =>
            `sensor.${towns[s].toLowerCase()}_temperature,${orGap(t, s, "unavailable")},${stamp(600 * t + 83 * s + (t % 4), 1000, "YYYY-MM-DDThh:mm:ss")}.${100 + 7 * t}Z`,
        ),
      ),
    },
    ...{ step: 600_000, label: (s) => towns[s].toLowerCase(), expected: gapped },
  },
  "Smart meters: a tariff column, and seconds with seven decimals": {
    files: {
      "/block_0.csv": lines(
        "LCLid,stdorToU,DateTime,KWH/hh (per half hour) ",
        bySite(
          (t, s) =>
            `MAC00000${s + 2},${s % 2 ? "Std" : "ToU"},${stamp(t, HOUR / 2, "YYYY-MM-DD hh:mm:ss")}.0000000, ${orGap(t, s, "Null")} `,
        ),
      ),
    },
    ...{ step: HOUR / 2, label: (s) => `MAC00000${s + 2}`, expected: gapped },
  },
  "NASA POWER: points without IDs, by year and day of the year": {
    files: {
      "/POWER_Regional_Daily.csv": lines(
        "-BEGIN HEADER-",
        "Synthetic Daily Data",
        "Dates (month/day/year): 01/01/2020 through 03/12/2020",
        "The value for missing source data that cannot be computed, or is outside of the range: -999",
        "Parameter(s):",
        "T2M     Temperature at 2 Meters (C)",
        "-END HEADER-",
        "LAT,LON,YEAR,DOY,T2M",
        byStep((t, s) => `${lat(s)},${lon(s)},2020,${t + 1},${orGap(t, s, "-999.0")}`),
      ),
    },
    ...{ step: DAY, label: lat, expected: gapped, placed: true },
  },
  "Open data portals: the position in one cell, and AM and PM": {
    files: {
      "/Beach_Sensors.csv": lines(
        "Beach Name,Measurement Timestamp,Water Temperature,Battery Life,Measurement ID,Location",
        byStep(
          (t, s) =>
            `${towns[s]},${stamp(t, HOUR, "MM/DD/YYYY")} ${String(t % 12 || 12).padStart(2, "0")}:00:00 ${t % 24 < 12 ? "AM" : "PM"},${value(t, s)},${other(t, s) / 8},${towns[s]}${stamp(t, HOUR, "YYYYMMDDhhmm")},POINT (${lon(s)} ${lat(s)})`,
        ),
      ),
    },
    ...{ step: HOUR, label: (s) => towns[s], placed: true },
  },
};

test.each(Object.entries(forms))("%s", (_, form) => expectRead(form));
