//! Files of interest rates.

use var_returns::files::{CsvReader, Loaded, Note, Origin};
use var_returns::{Period, Prices, RateCurve, ReturnsError};

use crate::{assert_says, day};

fn read(reader: &CsvReader, files: &[&str]) -> Result<Loaded<Vec<Prices>>, ReturnsError> {
    let files = Vec::from_iter(files.iter().map(|file| file.replace('|', "\n")));
    let origins = files
        .iter()
        .map(|it| Origin::memory("rates.csv", it.as_bytes()));
    reader.read_tenors(&Vec::from_iter(origins))
}

/// The first date, and the rates of each tenor.
fn digest(tenors: &[Prices]) -> String {
    let curve = RateCurve::zero("", tenors).unwrap();
    let each = curve.series().iter();
    let each = each.map(|it| format!("{} {:?}", it.name().unwrap(), it.values()));
    format!(
        "{}{}",
        curve.series()[0].dates().unwrap()[0],
        String::from_iter(each)
    )
}

#[test]
#[rustfmt::skip]
fn a_curve_is_read_as_it_is_downloaded() {
    for file in [
        "Date,\"3 Mo\",\"4 Mo\",\"10 Yr\"|03/26/2020,-0.125,N/A,0.75|03/25/2020,0.00,,1.125",
        "Date,3 Mo,10 Yr|3/26/20,-0.125,0.75|3/25/20,0,1.125",
        "observation_date,DGS10,DGS3MO|2020-03-24,,|2020-03-25,1.125,0.00|2020-03-26,0.75,-0.125",
        "DATE,DGS3MO,DGS10|2020-03-25,0,1.125|2020-03-26,-0.125,0.75|2020-03-27,.,.",
        "\"DATE\",\"TIME PERIOD\",\"AAA yield curve - 10-year spot rate (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y)\",\
         \"AAA yield curve - 3-month spot rate (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_3M)\"|\
         \"2020-03-25\",\"25 Mar 2020\",\"1.125\",\"0\"|\"2020-03-26\",\"26 Mar 2020\",\"0.75\",\"-0.125\"",
        "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT|\
         YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y,B,SR_10Y,2020-03-25,1.125,A,6,0|\
         YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y,B,SR_10Y,2020-03-26,0.75,A,6,0|\
         YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y,B,SR_1Y,2020-03-25,,M,6,0|\
         YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_3M,B,SR_3M,2020-03-25,0,A,6,0|\
         YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_3M,B,SR_3M,2020-03-26,-0.125,A,6,0",
        "date,tenor,rate|2020-03-25,3M,0|2020-03-25,10Y,1.125|2020-03-26,3M,-0.125|2020-03-26,10Y,0.75",
        "Series Description,Yield at 3-month maturity,Yield at 10-year maturity|\
         Time Period,RIFLGFCM03_N.B,RIFLGFCY10_N.B|2020-03-25,0,1.125|2020-03-26,-0.125,0.75|2020-03-27,ND,ND",
        "Datum;3M;10Y;Quelle|25.03.2020;0,000 %;1,125 %;EZB|26.03.2020;-0,125 %;0,750 %;EZB",
        ",date,3M,10Y|0,2020-03-25 00:00:00,0.0,1.125|1,2020-03-26 00:00:00,-0.125,0.75",
    ] {
        let tenors = read(&CsvReader::new(), &[file]).expect(file).data;
        assert_eq!(digest(&tenors), "2020-03-25:3M [0.0, -0.125]:10Y [1.125, 0.75]", "{file}");
    }
}

#[test]
fn any_rates_are_rates() {
    for (file, expected) in [
        (
            "date,1M,1Y|2024-01-02,0,1|2024-01-03,0,1",
            ":1M [0.0, 0.0]:1Y [1.0, 1.0]",
        ),
        (
            "date;1Y|2024-01-02;1,125|2024-01-03;1,250",
            ":1Y [1.125, 1.25]",
        ),
        (
            "date,1Y|2024-01-02,1.001|2024-01-03,0.001",
            ":1Y [1.001, 0.001]",
        ),
        (
            "date,SOFR|2024-01-02,5.4|2024-01-03,5.39",
            ":10Y [5.4, 5.39]",
        ),
    ] {
        let tenors = read(&CsvReader::new(), &[file]).expect(file).data;
        assert_eq!(digest(&tenors), format!("2024-01-02{expected}"));
    }
}

const GAPPED: &str = "date,1M,2M,1Y,20Y,30Y|2024-01-29,,,1,5,6|2024-01-30,,,2,5,|2024-01-31,,,3,,7|\
    2024-02-01,,,4,,8|2024-02-02,1,,5,,";

#[test]
fn a_curve_starts_as_prices_do_and_leaves_out_empty_tenors() {
    let reader = CsvReader::new().between(day("2024-01-31"), day("2024-02-01"));
    let loaded = read(&reader, &[GAPPED]).unwrap();
    assert_eq!(
        digest(&loaded.data),
        "2024-01-30:1Y [2.0, 3.0, 4.0]:30Y [6.0, 7.0, 8.0]"
    );
    let empty = Note::EmptyTenors(["1M", "2M", "20Y"].map(String::from).into());
    assert!(loaded.notes.contains(&empty), "{:?}", loaded.notes);
    let prices = reader
        .column("1Y")
        .parse::<Prices>(GAPPED.replace('|', "\n"));
    assert_eq!(prices.unwrap().data.dates(), loaded.data[0].dates());

    let later = CsvReader::new().between(day("2025-01-01"), None);
    assert_says(read(&later, &[GAPPED]), "2024-02-02");
}

#[test]
fn a_gap_adds_no_period() {
    let loaded = read(&CsvReader::new().resample(Period::Month), &[GAPPED]).unwrap();
    let expected = "2024-01-31:1M [-1.0, 1.0]:1Y [3.0, 5.0]:30Y [7.0, 9.0]";
    assert_eq!(digest(&loaded.data), expected);
}

#[test]
fn files_may_hold_other_years_or_other_tenors() {
    let files = [
        "Date,1 Yr|01/16/2024,2|12/29/2023,1",
        "Date,1 Yr|12/29/2023,1|12/28/2023,0",
        "DATE,DGS2|2023-12-28,3|2023-12-29,4|2024-01-16,5",
    ];
    let tenors = read(&CsvReader::new(), &files).unwrap().data;
    assert_eq!(
        digest(&tenors),
        "2023-12-28:1Y [0.0, 1.0, 2.0]:2Y [3.0, 4.0, 5.0]"
    );
    let revised = read(&CsvReader::new(), &[files[0], "Date,1 Yr|01/16/2024,3"]);
    assert_says(revised, "`1 Yr` has another rate on 2024-01-16");
}

#[test]
#[rustfmt::skip]
fn a_faulty_curve_is_refused_with_its_cause() {
    let stranger = "date,3M,Volume,10Y|2024-01-02,1,500,2|2024-01-03,1,600,2";
    for (file, words) in [
        (stranger, "line 1: the column `Volume` is no tenor"),
        ("DATE,DGS10,T10Y2Y|2024-01-02,4,-0.3|2024-01-03,4,-0.3", "`T10Y2Y` is no tenor"),
        ("date,3M,10Y|2024-01-02,1,x|2024-01-03,1,y", "line 2: `x` in column `10Y`"),
        ("3M,10Y|1.5,2.5|1.6,2.6", "dates"),
        ("date,3M,10Y|01/02/2024,1,2|01/03/2024,1,2", "date_order"),
        ("date,3M,10Y|2024-01-02,,|2024-01-03,,", "no rows of data"),
    ] {
        assert_says(read(&CsvReader::new(), &[file]), words);
    }
    for reader in [CsvReader::new().exclude("volume"), CsvReader::new().columns(["3M", "10Y"])] {
        assert_eq!(read(&reader, &[stranger]).unwrap().data.len(), 2);
    }
}
