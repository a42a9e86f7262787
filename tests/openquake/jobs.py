"""Small OpenQuake jobs, and a plain walk of every path of the trees that they become."""

import itertools
import math

import yaml

from logictree.openquake.convert import convert_job

SETTINGS = {
    "calculation_mode": "classical",
    "sites": "0.3 0.1",
    "reference_vs30_value": "800",
    "reference_vs30_type": "measured",
    "reference_depth_to_1pt0km_per_sec": "48",
    "reference_depth_to_2pt5km_per_sec": "0.6",
    "source_model_logic_tree_file": "ssc.xml",
    "gsim_logic_tree_file": "gmc.xml",
    "rupture_mesh_spacing": "1",
    "width_of_mfd_bin": "0.1",
    "area_source_discretization": "5",
    "maximum_distance": "200",
    "truncation_level": "3",
    "investigation_time": "50",
    "use_rates": "true",
    "intensity_measure_types_and_levels": '{"PGA": [0.01, 0.1, 0.3], "SA(1.0)": [0.01, 0.1, 0.3]}',
}
CRUST = "Active Shallow Crust"


def nrml(content):
    spaces = 'xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml"'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<nrml {spaces}>\n{content}\n</nrml>'


def gr(a=3.0, b=1.0, mmin=5.0, mmax=7.0):
    return f'<truncGutenbergRichterMFD aValue="{a}" bValue="{b}" minMag="{mmin}" maxMag="{mmax}"/>'


def incremental(rates="0.01 0.002", first=6.0):
    return (
        f'<incrementalMFD minMag="{first}" binWidth="0.5"><occurRates>{rates}</occurRates></incrementalMFD>'
    )


def youngs_coppersmith(mmin, b, width, mchar, rate):
    shape = f'minMag="{mmin}" bValue="{b}" binWidth="{width}" characteristicMag="{mchar}"'
    return f"<YoungsCoppersmithMFD {shape} {rate}/>"


def depths(upper=0, lower=15):
    return f"<upperSeismoDepth>{upper}</upperSeismoDepth><lowerSeismoDepth>{lower}</lowerSeismoDepth>"


def plane(trace="0 0 0 0.5", dip=60, upper=0):
    line = f"<gml:LineString><gml:posList>{trace}</gml:posList></gml:LineString>"
    return f"<simpleFaultGeometry>{line}<dip>{dip}</dip>{depths(upper)}</simpleFaultGeometry>"


def sizes(relation="WC1994"):
    return f"<magScaleRel>{relation}</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>"


def fault(name="f", mfd=None, geometry=None, relation="WC1994", rake=90):
    content = f"{geometry or plane()}{sizes(relation)}{mfd or gr()}<rake>{rake}</rake>"
    return f'<simpleFaultSource id="{name}" name="A fault">{content}</simpleFaultSource>'


def mechanisms(rakes=(0,)):
    planes = "".join(
        f'<nodalPlane probability="{1 / len(rakes)}" strike="0" dip="80" rake="{r}"/>' for r in rakes
    )
    depth = '<hypoDepthDist><hypoDepth probability="1" depth="8"/></hypoDepthDist>'
    return f"<nodalPlaneDist>{planes}</nodalPlaneDist>{depth}"


def point(name="p", lon=0.1, mfd=None, relation="WC1994", rakes=(0,)):
    geometry = f"<pointGeometry><gml:Point><gml:pos>{lon} 0</gml:pos></gml:Point>{depths()}</pointGeometry>"
    content = f"{geometry}{sizes(relation)}{mfd or gr()}{mechanisms(rakes)}"
    return f'<pointSource id="{name}" name="A point">{content}</pointSource>'


def ring(points="0 0 0.2 0 0.2 0.2 0 0.2", attributes=""):
    line = f"<gml:LinearRing><gml:posList>{points}</gml:posList></gml:LinearRing>"
    polygon = f"<gml:Polygon><gml:exterior>{line}</gml:exterior></gml:Polygon>"
    return f"<areaGeometry {attributes}>{polygon}{depths()}</areaGeometry>"


def area(name="z", geometry=None, mfd=None):
    content = f"{geometry or ring()}{sizes()}{mfd or gr()}{mechanisms((0, 90))}"
    return f'<areaSource id="{name}" name="A zone">{content}</areaSource>'


def edges(bottom=30):
    lines = {
        "faultTopEdge": "0 0 5 0 0.6 5",
        "intermediateEdge": "0.3 0 12 0.3 0.6 12",
        "faultBottomEdge": f"0.5 0 {bottom} 0.5 0.6 {bottom}",
    }
    content = "".join(
        f"<{tag}><gml:LineString><gml:posList>{line}</gml:posList></gml:LineString></{tag}>"
        for tag, line in lines.items()
    )
    return f"<complexFaultGeometry>{content}</complexFaultGeometry>"


def complex_fault(name="c", mfd=None):
    content = f"{edges()}{sizes('StrasserInterface')}{mfd or gr()}<rake>90</rake>"
    return f'<complexFaultSource id="{name}" name="A slab">{content}</complexFaultSource>'


def characteristic(name="c", geometry=None):
    content = f"{incremental(first=6.5)}<rake>90</rake><surface>{geometry or plane()}</surface>"
    return f'<characteristicFaultSource id="{name}" name="Whole">{content}</characteristicFaultSource>'


def planar(south, north):
    corners = {"topLeft": (0, south, 1), "topRight": (0, north, 1)}
    corners |= {"bottomLeft": (0.1, south, 12), "bottomRight": (0.1, north, 12)}
    content = "".join(f'<{tag} lon="{x}" lat="{y}" depth="{z}"/>' for tag, (x, y, z) in corners.items())
    return f"<planarSurface>{content}</planarSurface>"


def kite(*profiles):
    lines = (f"<gml:LineString><gml:posList>{line}</gml:posList></gml:LineString>" for line in profiles)
    return f"<kiteSurface>{''.join(f'<profile>{line}</profile>' for line in lines)}</kiteSurface>"


def rupture(chances, magnitude=6.5):
    content = f'<magnitude>{magnitude}</magnitude><rake>90</rake><hypocenter lon="0.05" lat="0.2" depth="9"/>'
    return f'<simpleFaultRupture probs_occur="{chances}">{content}{plane()}</simpleFaultRupture>'


def non_parametric(name, *ruptures, attributes=""):
    start = f'<nonParametricSeismicSource id="{name}" name="Listed" {attributes}>'
    return f"{start}\n{''.join(ruptures)}</nonParametricSeismicSource>"


def two_slopes(rates='gamma="0.9" totalRate="0.05"'):
    return f'<alternativeCharacteristicMFD minMag="5" maxMag="7" bGR="1" bAC="0.3" deltaMagAC="1" {rates}/>'


def model(*sources, group=""):
    start = f'<sourceModel name="m"><sourceGroup tectonicRegion="{CRUST}" {group}>'
    return nrml("\n".join([start, *sources, "</sourceGroup></sourceModel>"]))


def branch_set(name, kind, values, weights=None, **filters):
    """Its branches are called name0, name1 and so on."""
    weights = weights or [1 / len(values)] * len(values)
    branches = "\n".join(
        f'<logicTreeBranch branchID="{name}{i}"><uncertaintyModel>{value}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
        for i, (value, weight) in enumerate(zip(values, weights, strict=True))
    )
    given = " ".join(f'{key}="{value}"' for key, value in filters.items() if value)
    start = f'<logicTreeBranchSet branchSetID="{name}" uncertaintyType="{kind}" {given}>'
    return f"{start}\n{branches}\n</logicTreeBranchSet>"


def tree(*sets):
    return nrml('<logicTree logicTreeID="t">\n' + "\n".join(sets) + "\n</logicTree>")


def write_job(folder, sources=(), sets=(), gmms=("ChiouYoungs2014",), files=None, **settings):
    texts = {
        "job.ini": "[general]\n"
        + "".join(f"{k} = {v}\n" for k, v in (SETTINGS | settings).items() if v != ""),
        "a.xml": model(*sources or [fault()]),
        "ssc.xml": tree(branch_set("m", "sourceModel", ["a.xml"]), *sets),
        "gmc.xml": tree(branch_set("g", "gmpeModel", gmms, applyToTectonicRegionType=CRUST)),
    }
    folder.mkdir(exist_ok=True)
    for name, text in (texts | (files or {})).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "job.ini"


def imported(folder, *sources, **job):
    """The content of the run, SSC and GMC files, which are in folder/out."""
    convert_job(write_job(folder, sources, **job), folder / "out")
    return [yaml.safe_load((folder / f"out/{name}.yaml").read_bytes()) for name in ("run", "ssc", "gmc")]


def paths(ssc):
    """Each path's weight and active sources. Unreached named nodes split a path into equal copies."""
    named = ssc.get("nodes", {})
    for picks in itertools.product(*(zip(n["values"], n["weights"], strict=True) for n in named.values())):
        chosen = {name: pick[0] for name, pick in zip(named, picks, strict=True)}
        for weight, sources in _choices(ssc["sources"], chosen):
            active = {name: source for name, source in sources.items() if source.get("active", True)}
            yield weight * math.prod(pick[1] for pick in picks), active


def _choices(value, chosen):
    if not isinstance(value, dict):
        return [(1, value)]
    if "depends_on" in value:
        return _choices(value["cases"].get(chosen[value["depends_on"]], value.get("default")), chosen)
    if "values" in value:
        return list(zip(value["weights"], value["values"], strict=True))
    if "branches" in value:
        return [(b["weight"] * w, v) for b in value["branches"] for w, v in _choices(b["value"], chosen)]
    return [
        (math.prod(w for w, _ in picks), dict(zip(value, (v for _, v in picks), strict=True)))
        for picks in itertools.product(*(_choices(field, chosen) for field in value.values()))
    ]
