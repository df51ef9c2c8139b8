"""Everything that is read from an extract, as paths. What is not listed here is passed over unread.

Extracts name owners, so no path may lead to people, rights, documents, addresses or notes.

Names are in lower case with no prefix or underscore, which makes the generations of the format alike. `a|b` is either
name, and `@a` an attribute.
"""

from __future__ import annotations

import re

PARCEL, BUILDING, STRUCTURE, ZONE, BOUNDARY, QUARTER = "parcel", "building", "structure", "zone", "boundary", "quarter"
KINDS = (PARCEL, BUILDING, STRUCTURE, ZONE, BOUNDARY, QUARTER)

ROOTS = re.compile(
    r"kpt|k[pv](zu|oks)(linear)?|kv(zone|bound)|regioncadastr(vidimusk[pv])?"
    r"|extract(cadastralplanterritory|about(property\w+|boundar\w+|zones?)|baseparams\w+)"
)

# Records are sought at any depth, except in these: rights and deals repeat the objects that they concern.
CLOSED = "rightrecords|restrictrecords|dealrecords|ownerlessrightrecords|contractors|roomrecord|flat"

DOCUMENT = {
    "detailsstatement/grouptoprequisites/dateformation": "date",
    "certificationdoc/date": "date",
    "reestrextract/declarattribute/@extractdate": "date",
    "edocument/sender/@dateupload": "upload_date",
    "edocument/@version": "version",
}
SYSTEM = {"@csid": "id", "@name": "name"}

_OBJECT = {
    "@cadastralnumber": "number",
    "object/commondata/cadnumber": "number",
    "cost/value": "cost",
    "cadastralcost|groundpayment/@value": "cost",
    "cadastralcost|groundpayment/@unit": "cost_unit",
}
_PARCEL = {
    **_OBJECT,
    "object/subtype/value": "type",
    "@name": "type_code",
    "name": "type_code",
    "params/area/value": "area",
    "params/area/inaccuracy": "area_error",
    "area/area": "area",
    "area/unit": "area_unit",
    "area/inaccuracy|innccuracy": "area_error",
    "params/category/type/value": "category",
    "params/category/type/code": "category_code",
    "category": "category_code",
    "category/@category": "category_code",
    "params/permitteduse/permitteduseestablished/bydocument": "use",
    "params/permitteduse/permitteduseestablished/landuse|landusemer/value": "use_class",
    "params/permittesusesgradreg/permittedusetext": "use_class",
    "utilization/@bydoc": "use",
    "utilization/@permittedusetext": "use_class",
    "utilization/@utilization|kind|landuse": "use_code",
}
_WORKS = {
    **_OBJECT,
    "object/commondata/type/value": "type",
    "objecttype": "type_code",
    "area": "area",
    "params/area": "area",
    "params/baseparameters/baseparameter/area": "area",
    "keyparameters/keyparameter/@value": "area",
    "params/permitteduses/permitteduse/name": "use",
    "assignationname": "purpose",
    "assignationbuilding": "purpose_code",
}
_TERRITORY = {
    "accountnumber": "number",
    "regnumbborder": "number",
    "typezone/value": "type",
    "typeboundary/value": "general_type",
}
_QUARTER = {
    "@cadastralnumber": "number",
    "cadastralnumber": "number",
    "areaquarter/area": "area",
    "areaquarter|area/unit": "area_unit",
    "area/total|@total": "area",
    "area/@unit": "area_unit",
}
# The elements that are records, with their kind and their fields.
RECORDS = {
    "parcel|offspringparcel|landrecord": (PARCEL, _PARCEL),
    "building|buildrecord": (BUILDING, {**_WORKS, "params/purpose/value": "purpose"}),
    "construction|uncompleted|constructionrecord|objectunderconstructionrecord": (
        STRUCTURE,
        {**_WORKS, "params/purpose": "purpose"},
    ),
    "zone|zonesandterritoriesrecord|zoneterritorycoastlinesurveying": (ZONE, _TERRITORY),
    "bound|boundaryrecord|subjectboundaryrecord|municipalboundaryrecord|inhabitedlocalityboundaryrecord"
    "|coastlinerecord": (BOUNDARY, _TERRITORY),
    "cadastralblock": (QUARTER, _QUARTER),
}
# Inside a record, these only wrap its fields and contours. The parts of an object (`object_parts`, `SubParcels`) are
# not among them, since a part is no further contour.
WRAPPERS = (
    "contourslocation|bcontourslocation|contours|contour|boundaries|boundary|spatialdata|compositionez"
    "|conditionalpartslinear|areas|groundpayments"
)
# Members of a unified land use or a linear structure. Their contours are the whole's; their areas and values are not.
MEMBERS = "entryparcel|conditionalpartlinear"
TERRITORY_WRAPPERS = (
    "object|bobject|zonesandterritories|coastline|subjectboundary|subjectsboundary|municipalboundary"
    "|inhabitedlocalityboundary|bobjectzonesandterritories|bobjectcoastline|bobjectsubjectboundary"
    "|bobjectmunicipalboundary|bobjectinhabitedlocalityboundary"
)
# Elements that are read only with this attribute: the area among a structure's sizes, the value among the payments.
CONDITIONS = {"keyparameter": ("Type", "05"), "groundpayment": ("Kind", "016010000000")}
# Elements whose mere presence gives the type of an old zone or boundary.
TYPE_MARKS = {
    "territorialzone": "Территориальная зона",
    "specialzone": "Зона с особыми условиями использования территории",
    "subjectsboundary": "Граница между субъектами Российской Федерации",
    "municipalboundary": "Граница муниципального образования",
    "inhabitedlocalityboundary": "Граница населённого пункта",
}

CONTOUR = {"skid": "label", "@entsys": "system_id"}
# Of each generation: the path from a contour to a ring or line, from that to a point, and the point's fields.
POINTS = (
    ("spatialselements/spatialelement", "ordinates/ordinate", {"x": "x", "y": "y", "r": "r", "deltageopoint": "error"}),
    (
        "spatialelement",
        "spelementunit",
        {"ordinate/@x": "x", "ordinate/@y": "y", "r": "r", "ordinate/@deltageopoint": "error"},
    ),
)

# The state classifiers, for the old files that give only codes. The register's own words are not translated.
CATEGORIES = {
    "003001000000": "Земли сельскохозяйственного назначения",
    "003002000000": "Земли населенных пунктов",
    "003003000000": (
        "Земли промышленности, энергетики, транспорта, связи, радиовещания, телевидения, информатики, земли для "
        "обеспечения космической деятельности, земли обороны, безопасности и земли иного специального назначения"
    ),
    "003004000000": "Земли особо охраняемых территорий и объектов",
    "003005000000": "Земли лесного фонда",
    "003006000000": "Земли водного фонда",
    "003007000000": "Земли запаса",
    "003008000000": "Категория не установлена",
}
TYPES = {
    "01": "Землепользование",
    "02": "Единое землепользование",
    "03": "Обособленный участок",
    "04": "Условный участок",
    "05": "Многоконтурный участок",
    "06": "Значение отсутствует",
    "002001002000": "Здание",
    "002001004000": "Сооружение",
    "002001004001": "Линейное сооружение",
    "002001004002": "Условная часть линейного сооружения",
    "002001005000": "Объект незавершенного строительства",
}
PURPOSES = {"204001000000": "Нежилое здание", "204002000000": "Жилой дом", "204003000000": "Многоквартирный дом"}
SQUARE_METRES = {"055": 1.0, "058": 1e3, "059": 1e4, "061": 1e6}
ROUBLES = {"383": 1.0, "384": 1e3, "385": 1e6}
