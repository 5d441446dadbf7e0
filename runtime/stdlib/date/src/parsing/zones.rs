//! The offsets of zones as dates spell them: by name or in digits.

use super::fields::{Field, decimals, first_number};
use num_bigint::BigInt;

/// Minutes east of Greenwich, and the names that Ruby knows for them.
const NAMES: &[(i32, &str)] = &[
    (-720, "y,aoe,idlw,dateline"),
    (-660, "x,nt,nut,sst,samoa"),
    (-600, "w,ckt,hst,ahst,hast,taht,hawaiian"),
    (-540, "v,hdt,yst,akst,gamt,hadt,alaskan"),
    (-510, "mart"),
    (-480, "u,pst,ydt,akdt,pacific"),
    (-420, "t,mst,pdt,mountain,us mountain"),
    (-360, "s,cst,mdt,east,galt,central,central america,mexico,canada central"),
    (-300, "r,act,cdt,cot,ect,est,pet,cist,easst,eastern,sa pacific,us eastern"),
    (-240, "q,ast,bot,clt,edt,fkt,gyt,vet,cidst,atlantic,pacific sa,sa western"),
    (-210, "newfoundland"),
    (-180, "p,adt,art,brt,gft,srt,uyt,wgt,clst,fkst,pmst,pyst,rott,warst,e. south america,sa eastern,greenland"),
    (-150, "nst"),
    (-120, "o,at,fnt,brst,pmdt,uyst,wgst"),
    (-90, "ndt"),
    (-60, "n,cvt,egt,azot,azores,cape verde"),
    (0, "z,ut,wt,gmt,utc,wet,egst,azost,greenwich"),
    (60, "a,bst,cet,fwt,met,mez,swt,wat,mewt,west,central europe,central european,w. central africa,romance,w. europe"),
    (120, "b,cat,eet,fle,fst,gtb,cest,mest,sast,wast,mesz,egypt,south africa,jerusalem,e. europe"),
    (180, "c,bt,eat,fet,idt,msk,trt,eest,syot,e. africa,arab,arabic,russian"),
    (210, "irst,iran"),
    (240, "d,azt,get,msd,mut,ret,sct,kuyt,samt,caucasus,arabian"),
    (270, "aft,irdt,afghanistan"),
    (300, "e,mvt,pkt,tft,tjt,tmt,uzt,aqtt,azst,mawt,orat,yekt,west asia,ekaterinburg"),
    (330, "ist,india"),
    (345, "npt,nepal"),
    (360, "f,btt,iot,kgt,almt,omst,qyzt,vost,yekst,central asia,sri lanka,n. central asia"),
    (390, "cct,mmt,myanmar"),
    (420, "g,cxt,ict,wib,davt,hovt,krat,novt,novst,omsst,se asia,north asia"),
    (
        480,
        "h,bnt,hkt,myt,pht,sgt,awst,cast,chot,irkt,ulat,wadt,hovst,krast,wita,china,malay peninsula,w. australia,north asia east,taipei",
    ),
    (525, "acwst"),
    (540, "i,jst,kst,pwt,tlt,wit,awdt,yakt,chost,irkst,ulast,tokyo,yakutsk,korea"),
    (570, "acst,cen. australia,aus central"),
    (600, "k,gst,pgt,aest,chst,chut,ddut,vlat,yapt,yakst,e. australia,west pacific,tasmania,aus eastern,vladivostok"),
    (630, "acdt,lhst"),
    (660, "l,nct,nft,sbt,vut,aedt,eadt,kost,lhdt,magt,pont,sakt,sret,vlast,central pacific"),
    (720, "m,fjt,mht,nrt,nzt,tvt,wft,anat,gilt,nfdt,nzst,pett,wakt,anast,magst,petst,idle,new zealand,fiji"),
    (765, "chast"),
    (780, "tkt,tot,fjst,nzdt,phot,tonga"),
    (825, "chadt"),
    (840, "lint,tost"),
];

/// Seconds east of Greenwich, or `Field::Unknown`.
pub fn offset_of(zone: &str) -> Field {
    let zone = zone.split_ascii_whitespace().collect::<Vec<_>>().join(" ").to_ascii_lowercase();
    numeric(&zone).or_else(|| named(&zone)).unwrap_or(Field::Unknown)
}

fn named(zone: &str) -> Option<Field> {
    let suffixes = [(" standard time", 0), (" daylight time", 60), (" dst", 60), ("", 0)];
    let (name, summer) = suffixes.iter().find_map(|(suffix, summer)| Some((zone.strip_suffix(suffix)?, summer)))?;
    let (minutes, _) = NAMES.iter().find(|(_, names)| names.split(',').any(|known| known == name))?;
    Some(Field::Integer(((minutes + summer) * 60).into()))
}

fn numeric(zone: &str) -> Option<Field> {
    let zone = zone.strip_prefix("gmt").or(zone.strip_prefix("utc")).unwrap_or(zone);
    let sign = BigInt::from(if zone.starts_with('-') { -1 } else { 1 });
    let text = zone.strip_prefix(['-', '+']).filter(|text| text.is_ascii())?;
    let number = |text: &str| first_number(text).parse::<BigInt>().unwrap_or_default();
    if let Some((hours, fraction)) = text.split_once(['.', ',']) {
        let seconds = (decimals(fraction) + number(hours)) * sign * BigInt::from(3600);
        return Some(if seconds.is_integer() {
            Field::Integer(seconds.to_integer())
        } else {
            Field::Fraction(seconds)
        });
    }
    let parts: Vec<&str> = if text.contains(':') {
        text.split(':').collect()
    } else {
        let hour_digits = 2 - text.len() % 2;
        [0..hour_digits, hour_digits..hour_digits + 2, hour_digits + 2..hour_digits + 4]
            .into_iter()
            .filter_map(|span| text.get(span))
            .collect()
    };
    Some(Field::Integer(parts.iter().zip([3600, 60, 1]).map(|(part, unit)| number(part) * unit).sum::<BigInt>() * sign))
}
