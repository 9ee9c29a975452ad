//! Every word and sign that the reader knows. A maker's idiom or another language is added here, and nowhere else.
//!
//! [`Words`] fill a whole cell or are a word of it. [`Signs`] are met while a cell is read from left to right, and are
//! written in lower case.

use crate::cell::role::Role;
use crate::cell::traits::Family;
use crate::lookup::{Signs, Words};
use od_model::{Access, DataType, Kind};

/// Declares a list of words that all mean the same.
macro_rules! list {
    ($($(#[$doc:meta])* $name:ident = $words:literal;)*) => {
        $($(#[$doc])* pub(crate) static $name: Words<()> = Words::new(&[((), $words)]);)*
    };
}

/// Declares a list of signs.
macro_rules! signs {
    ($($(#[$doc:meta])* $name:ident = $signs:literal;)*) => {
        $($(#[$doc])* pub(crate) static $name: Signs = Signs($signs);)*
    };
}

/// The headings of columns, and the labels of values.
#[rustfmt::skip]
pub(crate) static HEADINGS: Words<Role> = Words::new(&[
    (Role::Index, "index|idx|object index|main index|od index|canopen index|canopen address|canopen object|canopen|\
        object number|object no|object id|index sub-index|index sub|idx sub|address|index no|object sub-index|sdo index|\
        can index|sdo id|hauptindex|objektindex|indice|índice|indeks|индекс|索引|主索引|对象索引|インデックス|인덱스"),
    (Role::Sub, "sub-index|sub|sub-idx|subind|si|s-idx|s-index|sub-id|sub-indices|sub-indexes|sub no|subix|unterindex|\
        sous-index|subindice|subíndice|sottoindice|podindeks|подиндекс|субиндекс|子索引|サブインデックス|서브인덱스"),
    (Role::Name, "name|object name|parameter name|parameter|entry name|sub name|sub-index name|designation|bezeichnung|\
        label|title|objektname|parametername|arrays|nom|nome|nombre|nazwa|имя|название|наименование|名称|名稱|对象名称|参数名称|名前|이름"),
    (Role::Description, "description|meaning|comment|comments|function|remark|remarks|note|notes|content|contents|\
        explanation|beschreibung|bedeutung|bemerkung|kommentar|funktion|descrizione|descripción|opis|описание|描述|说明|說明|\
        内容|설명"),
    (Role::Object, "object|objekt|obj|objet|объект|对象"),
    (Role::Kind, "object type|object code|obj code|obj type|code|kind|objekttyp|objektcode|structure|data structure|\
        тип объекта|对象类型|对象代码|数据结构|物件型式"),
    (Role::Type, "data type|type|dtype|format|data format|value type|datentyp|typ|type de données|tipo|tipo di dati|\
        tipo de datos|typ danych|тип|тип данных|数据类型|类型|資料型式|資料類型|データ型|データタイプ|데이터 타입"),
    (Role::Access, "access|access type|access right|access rights|access mode|acc|attribute|attributes|attr|attrib|rw|rws|\
        ro/rw|read/write|flags|permission|permissions|sdo access|sdo|accessibility|zugriff|zugriffsart|zugriffsrecht|\
        zugriffstyp|attribut|accès|accesso|acceso|dostęp|доступ|тип доступа|访问|可访问性|访问类型|访问属性|读写|属性|权限|存取權限|\
        アクセス|접근"),
    (Role::Pdo, "pdo mapping|pdo|pdo map|pdo mappable|mappable|mapable|mapping|map|pdo mapable|pdo access|pdo mapp|map pdo|\
        mapping option|pdo capability|pdo capable|rxpdo|txpdo|rpdo|tpdo|mappbar|pdo映射|能否映射|映射|pdoマッピング"),
    (Role::Default, "default|default value|default values|default val|defaults|def|def value|default setting|default data|factory setting|\
        factory settings|factory default|factory value|preset|preset value|initial value|initial|init|reset value|\
        delivery state|standard value|standardwert|defaultwert|vorgabewert|vorgabe|werkseinstellung|voreinstellung|valeur par défaut|\
        défaut|valore predefinito|valor por defecto|wartość domyślna|по умолчанию|значение по умолчанию|значения по умолчанию|默认值|默认|缺省值|\
        出厂设定|出厂值|預設值|初期値|初始值|기본값|초기값"),
    (Role::Value, "value|wert|valeur|valore|valor|значение|值"),
    (Role::Range, "value range|range|range of values|data range|setting range|display range|adjustment range|limits|\
        allowed values|values|valid values|valid range|permitted values|possible values|permissible values|min/max|\
        wertebereich|bereich|einstellbereich|zulässige werte|plage|rango|zakres|диапазон|范围|数据范围|取值范围|设定范围|\
        設定範圍|設定範囲|範囲|설정범위"),
    (Role::Low, "min|minimum|min value|minimum value|low|low limit|lower limit|lower|min data|range min|untergrenze|\
        minimalwert|мин|最小值|下限"),
    (Role::High, "max|maximum|max value|maximum value|high|high limit|upper limit|upper|max data|range max|obergrenze|\
        maximalwert|макс|最大值|上限"),
    (Role::Unit, "unit|units|einheit|unité|unità|unidad|единица|单位|單位|単位|단위"),
    (Role::Size, "size|length|data size|data length|bit size|bytes|bits|länge|größe|размер|长度"),
    (Role::Count, "number of elements|number of entries|no of elements|no of entries|elements|anzahl einträge|anzahl elemente"),
    (Role::Other, "sub number|actual value|category|entry category|m/o|save|saved|savable|storable|store|stored|persistent|eeprom|nvm|backup|\
        memory|retain|srdo|op mode|page|section|kategorie|speicherbar|bit|byte|step|pin"),
]);

/// The one word that tells the role of a longer heading. Of several, the role that is declared first wins.
#[rustfmt::skip]
pub(crate) static KEYWORDS: Words<Role> = Words::new(&[
    (Role::Other, "save|saved|stored|restore|restored|eeprom|modbus|interbus|devicenet|profibus|profinet|ethernet|sercos|\
        j1939|logic|pnu|error|abort|emcy"),
    (Role::Sub, "sub|subindex"),
    (Role::Index, "index|canopen"),
    (Role::Pdo, "pdo|mapping|mappable|mapable"),
    (Role::Access, "access"),
    (Role::Default, "default|factory|initial"),
    (Role::Range, "range"),
    (Role::Low, "min"),
    (Role::High, "max"),
    (Role::Name, "name"),
    (Role::Unit, "unit"),
]);

/// The types whose name says their size. The names of IEC 61131 are among them, so `INT` has 16 bits.
#[rustfmt::skip]
pub(crate) static TYPES: Words<DataType> = Words::new(&[
    (DataType::Bool, "bool|boolean|bit|bool1|bool8|boolean1|boolean8"),
    (DataType::U8, "usint|byte|uchar|unsigned char|ubyte"),
    (DataType::U16, "uint|word|ushort|unsigned short|uword"),
    (DataType::U32, "udint|dword|ulong|unsigned long"),
    (DataType::U64, "ulint|lword|qword"),
    (DataType::I8, "sint"),
    (DataType::I16, "int|short"),
    (DataType::I32, "dint|long"),
    (DataType::I64, "lint"),
    (DataType::F32, "real|float|flt|single|浮点"),
    (DataType::F64, "lreal|double"),
    (DataType::VisibleString, "visible string|vis string|vis str|visible str|v string|vstr|vs string|string|str|vs|ascii|visible char|字符串"),
    (DataType::OctetString, "octet string|oct string|oct str|o string|os"),
    (DataType::UnicodeString, "unicode string|wstring"),
    (DataType::Domain, "domain|dom"),
    (DataType::TimeOfDay, "time of day"),
    (DataType::TimeDifference, "time difference|time diff"),
]);

/// The types whose name takes a number of bits.
#[rustfmt::skip]
pub(crate) static FAMILIES: Words<Family> = Words::new(&[
    (Family::Unsigned, "u|ui|un|uns|usign|unsign|usgn|enum|uint|unit|unsigned|unsigend|unsinged|unsigned int|unsigned integer|\
        uinteger|bitarr|bitstring|bitfield|无符号"),
    (Family::Signed, "i|s|si|sgn|int|sint|integer|interger|signed|signed int|signed integer|有符号"),
    (Family::Real, "real|float|floating|f|r|fp"),
]);

#[rustfmt::skip]
pub(crate) static ACCESS: Words<Access> = Words::new(&[
    (Access::Ro, "ro|r|r0|rm|rlm|rd|get|read access|read|read only|only read|nur lesen|lesen|lecture seule|чтение|только чтение|只读|唯讀"),
    (Access::Rw, "rw|wr|rd/wr|l/s|l/e|get/set|read write access|read write|read and write|write read|readable writable|lesen schreiben|lesen und schreiben|\
        lecture écriture|чтение запись|读写|可读写|可读可写|讀寫"),
    (Access::Wo, "wo|w|w0|write|write only|nur schreiben|schreiben|只写"),
    (Access::Const, "const|constant|c|konstant"),
    (Access::Rwr, "rwr"),
    (Access::Rww, "rww"),
]);

/// Whether a PDO may map an entry.
#[rustfmt::skip]
pub(crate) static MAPPABLE: Words<bool> = Words::new(&[
    (false, "no|n|0|false|none|n/a|nein|not possible|not mappable|impossible|falsch|non|нет|否|不可|不能|なし"),
    (true, "yes|y|x|1|true|ja|j|possible|optional|opt|default|mappable|mapable|pdo|both|event|p|wahr|möglich|oui|да|是|可|能"),
]);

/// The object codes.
#[rustfmt::skip]
pub(crate) static KINDS: Words<Kind> = Words::new(&[
    (Kind::Variable, "var|variable|7|07h|0x7|0x07|переменная|变量"),
    (Kind::Array, "array|arr|8|08h|0x8|0x08|массив|数组"),
    (Kind::Record, "record|rec|struct|9|09h|0x9|0x09|запись|记录"),
    (Kind::Domain, "domain"),
]);

pub(crate) static BOOLEANS: Words<bool> = Words::new(&[
    (true, "true|on|yes|enabled|wahr|vrai"),
    (false, "false|off|disabled|falsch|faux"),
]);

/// The base that a heading such as `Index (hex)` gives its numbers.
pub(crate) static BASES: Words<u32> =
    Words::new(&[(16, "hex|hexadecimal|h"), (10, "dec|dez|decimal")]);

list! {
    /// A cell that has nothing to say.
    NOTHING = "|no|n/a|none|nil|undefined|not applicable|no default|keine|nein|n.d.|нет|无";
    /// What may follow an access word: when a write is allowed, or that the value is stored.
    ACCESS_FLAGS = "s|e|p|m|l|sm|ms|lm|sl|slm|ps|sp|per|pers|persistent|save|saved|stop|ee|nv|preop";
    /// The part of a heading that a narrow column leaves on a line, where it is no heading itself.
    HEADING_PARTS = "data|entry|factory|setting|limit|rights|number|in";
    /// The titles within the description of one object, which do not end it.
    SUBTITLES = "object description|entry description|value description|description|function|remarks|notes|example|\
        objektbeschreibung|wertebeschreibung|beschreibung|funktion|对象描述|sub-indices";
    /// The first heading of a table of values and their meanings.
    VALUE_LISTS = "value|code|option|setting|wert";
    /// The words of a name that make sub-index 0 a count.
    COUNTS = "number|no|entries|highest|largest|count|max|anzahl|subindex|subindexes|sub";
    /// The words that make the default of a string a remark, and no text.
    REMARKS = "see|siehe|specific|dependent|depends|depending";
    /// The words that may make the default of a string a description of its text.
    PROSE = "e|current|actual|factory|the|of|version|name|werkseitig";
    /// The words of a name that speak of several bits.
    BIT_SETS = "bitmap|bitmask|bitfield|mask";
    /// The words of a range whose numbers are no values to use.
    NO_VALUES = "bit|bits|reserved";
    /// The sentence that tells how to change a mapping has this word.
    PROCEDURES = "procedure";
    /// Units, each also with a prefix from `UNIT_PREFIXES`.
    UNITS = "s|sec|second|seconds|a|v|hz|hertz|Ω|ohm|ohms|w|m|g|n|nm|pa|bar|rad|bit|bps|baud|min|hour|hours|rpm|r|rev|inc|\
        count|counts|step|steps|pulse|pulses|deg|k|h|f|j|va|wh|arms|vdc|мс";
}

signs! {
    UNIT_PREFIXES = "n|u|µ|μ|m|k";
    HEX_PREFIXES = "0x|16#|#x|h'|h’|&h|$";
    HEX_SUFFIXES = "(hex)|(h)|hex|_h|h|ₕ";
    BINARY_PREFIXES = "0b|2#";
    BINARY_SUFFIXES = "(binary)|(bin)|bin|b";
    /// What may follow a number without changing it: its base, or its size as C writes it.
    DECIMAL_SUFFIXES = "(dec)|(dez)|dec|dez|d|ull|ul|ll|u|l";
    MINUS = "-|−|–|‐|‑|‒|－";
    FROM = "from|von|от";
    PLUS_MINUS = "±|+/-";
    /// What stands between the ends of a range, apart from dots.
    TO = "through|to|bis|до|至|到|-|–|—|‐|‑|−|~|～|〜|÷";
    /// What stands between the members of a list.
    AND = ", or|, and|,|;|/|&|or|and|und|oder|、";
    /// The node-ID in a formula.
    NODE = "node id|node number|node no.|node no|node nr|node address|node addr|module id|modul id|device id|station number|\
        station id|slave id|knoten id|knoten nummer|knoten adresse|node|knoten|nodo|nœud|узла|nid|id|nn|address|节点id|节点号|站号";
    /// What may stand before an index.
    OBJECT = "objects|object|objekte|objekt|objet|index|idx|объект|индекс|对象|索引";
    /// What may stand before a sub-index.
    SUB = "sub indexes|sub indices|sub index|sub idx|sub|si|субиндексы|субиндекс|подиндекс|子索引";
    /// What may stand between an index and the values of its letters.
    WHERE = "where|with|for";
    /// What names the instances that a value is for, as in `100 (on TPDO1)`.
    FOR = "on|for";
    /// What refers to another place.
    SEE = "see|siehe|refer to";
    TABLE = "table|tabelle|tab.";
    /// What starts a caption, which may name an object but starts no section.
    CAPTION = "table|tabelle|tab.|figure|fig.|abbildung|bild|таблица|表|图";
    /// What marks the address of CANopen among those of other buses.
    BUS = "canopen index|canopen|can";
    /// What introduces a default within another cell.
    DEFAULT = "default values|default value|default|initial value|factory setting|по умолчанию|默认值|默认";
    /// What introduces a range within a description.
    RANGE = "value range|range|范围";
    /// A cell that stands for the one above it.
    DITTO = "-\"-|\"|”|“|„|〃|''|↑|ditto|dito|dto.|as above";
    /// What marks a sub-index within the value of a parameter card, as in `[-01] = 5`.
    ELEMENT = "[-|[.";
    /// The parts of a PDO's direction, such as `RxPDO`, `tr` or `Yes (TPDO only)`.
    DIRECTION = "receive|transmit|optional|default|pdos|pdo|map|only|and|yes|or|rx|tx|r|t";
    TICKS = "✓|✔|√|☑|✅|●|■|•|+";
}
