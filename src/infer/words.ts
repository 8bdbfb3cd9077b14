/**
 * What headings mean, in the languages that they often come in. Values are the better evidence: these words break ties,
 * and decide where the values cannot.
 */
const MEANINGS = {
  year: "year|yr|yy|yyyy|jahr|annee|an|ano|anno|anio|jaar|ar|aar|rok|vuosi|yil|год|年|년|년도|年份",
  month: "month|mo|mon|mm|mth|monat|mois|mes|mese|maand|manad|maned|miesiac|mesic|kk|kuukausi|ay|месяц|月|월|月份",
  day: "day|dy|dd|da|tag|jour|dia|giorno|dag|dzien|den|pv|paiva|gun|день|число|日|일",
  dayOfYear: "doy|jday|julian|julian day|day of year|dayofyear|yday",
  hour: "hour|hr|hh|h|stunde|std|heure|hora|ora|uur|timme|godzina|hodina|tunti|saat|час|时|時|시|小时",
  minute: "minute|min|mn|mi|mm|minuto|minuut|minuta|минута|分|분",
  second: "second|sec|ss|sekunde|seconde|segundo|secondo|秒",
  clock: "time|hhmm|hour|uhrzeit|zeit|heure|hora|ora|tijd|tid|klo|czas|время|时间|時刻|시간",
  time: "time|times|timestamps?|datetime|date|t|epoch|frame|step|timestep|sample|year|month|week|day|hour|zeit|zeitstempel|datum|jahr|monat|temps|annee|mois|fecha|tiempo|ano|mes|tempo|anno|tijd|tid|czas|время|дата|год|时间|日期|時刻|일시",
  date: "date|datetime|timestamp|datum|fecha|дата|日期|日付",
  id: "id|ids|kennung|kennzahl|identifiant|identificador|code|codigo|codice|kod|cod|key|no|nr|num|numer|numero|nummer|number|uid|wmo|wban|icao|код|номер|编号|番号",
  parameter:
    "parameters?|param|parametro|parametre|variable|var|element|pollutant|polluant|poluente|contaminante|inquinante|schadstoff|komponente|component|species|quantity|magnitud|messgrosse|messgroesse|grandeur|measurand|field|metric|datatype|sensor type|value type|параметр|показатель|項目|测项|測項|항목",
  instrument: "poc|instrument|monitor|replicate|device|serial",
  level: "depth|height|level|tiefe|profondeur|profundidad|profondita",
  value:
    "values?|val|valeur|valor|valore|wert|messwert|waarde|varde|wartosc|hodnota|arvo|reading|measurement|result|concentration|mean|rating|значение|值|値|값",
  unit: "units?|uom|einheit|unite|unidad|unidade|unita|eenheid|enhet|jednostka|единица|单位|単位|단위",
  flag: "flags?|qc|qa|qn|quality|qualitat|qualitaet|qualite|calidad|status|statut|estado|stato|valid|validity|validation|verification|cd|attributes|qualifier|complete|completeness|coverage|obs count|observation count|uncertainty|eor|品質|均質|质量",
  counter: "record|recno|rec|index|idx|row|unnamed|seq|sequence|counter|entry id|objectid|fid",
  name: "name|nom|nombre|nome|naam|navn|namn|nimi|nazwa|nazev|title|titel|titre|titulo|label|libelle|bezeichnung|stationsname|название|имя|名称|名|이름",
  latitude:
    "lat|latitud[eio]?|latitudine|breite|breitengrad|breedte|breedtegraad|szerokosc|sirka|enlem|szelesseg|leveysaste|breddgrad|breddegrad|lintang|πλάτος|широта|纬度|緯度|위도",
  longitude:
    "lon|lng|long|longitud[eio]?|longitudine|lange|laenge|langengrad|laengengrad|lengte|lengtegraad|dlugosc|delka|boylam|hosszusag|pituusaste|langdgrad|lengdegrad|bujur|μήκος|долгота|经度|経度|經度|경도",
  x: "x|easting|rechtswert|ostwert|utmx|xcoord",
  y: "y|northing|hochwert|nordwert|utmy|ycoord",
  z: "z",
  elevation:
    "elevation|elev|altitude|alt|altitud|altitudine|altura|quota|height|hohe|hoehe|stationshoehe|hoogte|wysokosc|masl|высота|海拔|標高",
  amount:
    "rain|rainfall|precip|precipitation|prcp|pr|niederschlag|pluie|lluvia|snow|counts?|concentration|speed|pm|ozone|nitrate|discharge|humidity|rh|cover|fraction|radiation|passengers",
  share: "humidity|rh|cover|fraction|occupancy|saturation|feuchte|humidite|humedad",
  signed:
    "temp|temperature|temperatur|temperatura|tmax|tmin|tavg|tobs|tas|sst|anomaly|anom|change|difference|trend|level|velocity|component",
  direction: "direction|dir|wd|wdir|mwd|bearing|azimuth|heading|richtung|windrichtung|direccion|direcao|direzione",
  auxiliary: "period|duration|std|stdev|sd|deviation|error|battery|batt|vbat|rssi|snr",
  total: "totals?|sum|summe|gesamt|totaal|totale|somme|suma|всего|итого|合計|合计",
  source: "source|from|src|u|node 1|origin|start|von|quelle|de|desde|origen|origine|da|van|откуда",
  target: "target|to|dst|v|node 2|destination|dest|end|nach|ziel|a|vers|hasta|destino|destinazione|naar|куда",
};

/** The plain name of nodes, and the words for one of them. */
const NODES = {
  stations:
    "stations?|stn|sta|stationinfo|stationen|messstellen?|messstation|estacion(es)?|estacao|estacoes|stazion[ei]|stacj[ae]|stanice|asema|istasyon|станци[яи]|站点|站|測站|測定局|地点|측정소|지점",
  sites: "sites?|standorte?|sitio|sito",
  sensors: "sensors?|sensoren|capteurs?|sensore|probes?|sonde|devices?|loggers?|датчик",
  monitors: "monitors?",
  detectors: "detectors?",
  gauges: "gauges?|gages?|pegel",
  wells: "wells?",
  buoys: "buoys?",
  meters: "meters?",
  markers: "markers?",
  cities: "city|cities|town|stadt|ville|ciudad|cidade|citta",
  locations: "locations?|places?|ort|lieu|lugar",
  users: "users?|nutzer|benutzer|utilisateur|usuario|utente|customers?|reviewer",
  movies: "movies?|films?|pelicula",
  books: "books?|isbn",
  items: "items?|products?|produkt|produit|artikel|article|articulo",
  nodes: "nodes?|knoten",
};

/** What is commonly measured. A formula counts only as a whole heading, since "No 2" may be a sensor's number. */
const QUANTITIES = {
  humidity: "humidity|hum|rh|rhum|relhum|feuchte|luftfeuchte|humidite|humedad|umidita|влажность|湿度",
  dew: "dew|dewp|dewpoint|taupunkt",
  temperature: "temp|temperature|temperatur|temperatura|temperatuur|tmax|tmin|tavg|sst|температура|温度|気温",
  pressure: "pressure|press|pres|baro|druck|luftdruck|pression|presion|давление",
  rain: "rain|rainfall|precip|precipitation|prcp|niederschlag|regen|pluie|lluvia|neerslag|осадки|降水量",
  speed: "speed|wspd|wspm|windspeed|geschwindigkeit|vitesse|velocidad",
  radiation: "radiation|irradiance|irrad|strahlung|lux",
  voltage: "volts?|voltage|battery|batt|vbat|spannung|batterie|bateria",
  power: "power|leistung|puissance|potencia",
  flow: "flow|discharge|abfluss|debit|caudal",
  level: "head|stand|water level|wasserstand|stage|wave height|significant height",
  ...Object.fromEntries(
    ["pm 2 ?5", "pm 10", "no", "no 2", "nox", "nh 3", "co", "co 2", "so 2", "o 3"].map((own) => [own, `^${own}$`]),
  ),
};

/** The quantity that a heading speaks of, if it is a common one. */
export function quantityNamed(words: string): string | undefined {
  return Object.entries(QUANTITIES).find(([, forms]) => pattern(forms, false).test(words))?.[0];
}

export type Meaning = keyof typeof MEANINGS;

/** A heading in lower case without accents, with a space between its words. */
export function wordsOf(heading: string): string {
  return heading
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=\d)/g, " ")
    .normalize("NFD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .normalize()
    .toLowerCase()
    .replace(/ß/g, "ss")
    .replace(/ł/g, "l")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

const patterns = new Map<string, RegExp>();

function pattern(words: string, whole: boolean): RegExp {
  const key = `${whole}${words}`;
  // Chinese, Japanese and Korean headings put no space between words.
  const joined = words.split("|").filter((word) => /^[\u3000-\ud7ff]{2}/.test(word));
  const source = whole ? `^(?:${words})$` : [`(?:^| )(?:${words})(?: |$)`, ...joined].join("|");
  return patterns.get(key) ?? (patterns.set(key, new RegExp(source)).get(key) as RegExp);
}

/** Whether one of the words has that meaning. */
export function says({ words }: { words: string }, meaning: Meaning): boolean {
  return pattern(MEANINGS[meaning], false).test(words);
}

/** Whether the words have that meaning and no other, but for a time zone. */
export function isCalled({ words }: { words: string }, meaning: Meaning): boolean {
  return pattern(MEANINGS[meaning], true).test(words.replace(/ (utc|gmt|local|mez|[a-z]{1,2}[sde]t)$/, ""));
}

/** A plain name for nodes that a heading or a file's name speaks of: "stations" for `numer_sta`. */
export function plainName(heading: string): string | undefined {
  const words = wordsOf(heading.replace(/(?<=[a-z]{4})id$/i, " id"));
  return Object.entries(NODES).find(([, forms]) => pattern(forms, false).test(words))?.[0];
}
