"""What an engineer should know before relying on a bridge's figures: of its fleet, its geometry and its site."""

import math

import numpy as np

from searoom.arrays import Flags
from searoom.models.vessels import geometry
from searoom.models.vessels.elements import Crossing
from searoom.models.vessels.method2 import grounds
from searoom.subjects.vessels.ais_fleet import OBLIQUE
from searoom.subjects.vessels.assessment import Assessment
from searoom.subjects.vessels.doubts import Doubt
from searoom.subjects.vessels.fleet import PASSENGER, SEAGOING, TOW_LOADING, Traffic
from searoom.subjects.vessels.settings import Site
from searoom.subjects.vessels.wording import counted, listing, percent

# Of the transits or of AF: a smaller share is not worth a reader's attention.
_NOTICEABLE = 0.01


def share_of_transits(traffic: Traffic, classes: Flags) -> float:
    return float(traffic.fleet.transits[classes].sum() / (traffic.fleet.transits.sum() or 1))


def _transits(traffic: Traffic, classes: Flags) -> str:
    return counted(len(np.unique(traffic.transit[classes])), "transit")


def _tow_doubts(traffic: Traffic) -> list[Doubt]:
    assumed, found = traffic.unknown == TOW_LOADING, []
    river = assumed & np.char.endswith(traffic.groups.astype(str), "river tow") if assumed.any() else assumed
    if (boats := assumed & ~river).any():
        text = (
            f"Barges carry no AIS. In {_transits(traffic, boats)} a towboat reports only its own size, and is assumed "
            "to move one standard hopper barge, loaded half the time. Larger tows would strike more often and harder: "
            "give their make-up in `tows`."
        )
        found.append(Doubt(text, boats))
    if river.any():
        text = (
            f"In {_transits(traffic, river)} a towboat reports the size of its whole tow. Its make-up is assumed: the "
            "boat and one row of standard hopper barges, loaded half the time. Tank barges are heavier: give the "
            "make-up in `tows`."
        )
        found.append(Doubt(text, river))
    if (units := traffic.unknown == SEAGOING).any():
        text = (
            f"In {_transits(traffic, units)} a tug reports the size of a seagoing tug and barge, whose mass is "
            "estimated from it. The barge formulas come from river barges, and may understate its force."
        )
        found.append(Doubt(text, units))
    return found


def _draught_doubts(traffic: Traffic, crossing: Crossing) -> list[Doubt]:
    sounded = [pier for pier in crossing.piers if pier.depth > 0]
    if not sounded:
        return []
    found, bound = [], "so they ground only on a low bound of 2 % of their length, which may overestimate the risk."
    if (fixed := traffic.draught_basis == "fixed").any():
        text = (
            f"In {percent(share_of_transits(traffic, fixed))} of the transits the draught is fixed: it is a register's "
            f"greatest and not the voyage's. These ships may have been in ballast, {bound}"
        )
        found.append(Doubt(text, fixed))
    if (missing := (traffic.draught_basis == "missing") & ~traffic.fleet.barge).any():
        text = f"In {percent(share_of_transits(traffic, missing))} of the transits ships have no draught, {bound}"
        found.append(Doubt(text, missing))
    aground = np.any([grounds(crossing.fleet, pier, crossing.rules.grounding_margin) for pier in sounded], axis=0)
    if (share := share_of_transits(traffic, aground & (traffic.draught_basis == "untested"))) > _NOTICEABLE:
        text = (
            f"In {percent(share)} of the transits a ship grounds before a pier on its reported draught. Too few ships "
            "came often to show whether draughts are the voyage's or a register's greatest, so the risk may be "
            "underestimated."
        )
        found.append(Doubt(text, weight=share))
    return found


def _geometry_doubts(traffic: Traffic, crossing: Crossing) -> list[Doubt]:
    fleet, found, guessed, lengthless = crossing.fleet, [], [], []
    angle = np.average(np.abs(fleet.angle), weights=fleet.transits + 1e-300) if len(fleet.angle) else 0.0
    for pier in (pier for pier in crossing.piers if math.isnan(pier.skew) and not pier.is_span and len(fleet.angle)):
        turn = np.average(np.abs(np.sin(geometry.skew(crossing.paths, pier))), weights=fleet.transits + 1e-300)
        if math.isnan(pier.length) and turn > math.sin(4 * OBLIQUE):
            lengthless.append(pier.name)
        elif not math.isnan(pier.length) and pier.axis is None and turn > math.sin(OBLIQUE):
            guessed.append(pier.name)
    if guessed:
        text = (
            f"Vessels cross {math.degrees(angle):.0f}° off square, and no skew is given for {listing(guessed)}. A pier "
            "is then taken as square to the bridge, so that it shows part of its length. Give its `skew`: 0 if it is "
            "lined up with the traffic."
        )
        found.append(Doubt(text, piers=guessed))
    if lengthless:
        text = (
            f"Vessels pass {listing(lengthless)} obliquely, and no length is given there. An oblong pier would show "
            "more than its width and be struck more often: give its `length` and `skew`."
        )
        found.append(Doubt(text, piers=lengthless))
    spans = [pier.name for pier in crossing.piers if pier.is_span]
    if spans and (unknown := np.isnan(fleet.air_draught)).any():
        text = (
            f"No air draught is known in {percent(share_of_transits(traffic, unknown))} of the transits. Such a vessel "
            "clears the span that it passed under and any as high, and is taken to strike a lower one with its "
            "deckhouse."
        )
        found.append(Doubt(text, unknown, spans))
    return found


def traffic_doubts(traffic: Traffic, crossing: Crossing) -> list[Doubt]:
    """Those that hold for any model of how vessels reach a pier."""
    found = [*_tow_doubts(traffic), *_draught_doubts(traffic, crossing), *_geometry_doubts(traffic, crossing)]
    if (wide := (traffic.fleet.beam > traffic.fleet.loa) & (traffic.transit < 0)).any():
        found.append(Doubt(f"The beam of {listing(traffic.names[wide])} exceeds the length. Are the two swapped?"))
    return found


def _site_doubts(assessment: Assessment, traffic: Traffic, site: Site, observed_angle: float | None) -> list[Doubt]:
    found = []
    if site.least_speed is not None and site.least_speed < 0.98 * site.current:
        found.append(Doubt("The minimum impact speed is below the mean current, which the method does not allow."))
    outside = ~geometry.in_a_channel(traffic.fleet.path, site.channel_edges)
    share = share_of_transits(traffic, outside)
    if site.channel_edges and max(share, assessment.share(outside)) > _NOTICEABLE:
        named = traffic.names[outside & (traffic.transit < 0)]
        text = (
            f"The paths of {percent(share)} of the transits{f' ({listing(named)})' if len(named) else ''} lie in no "
            "stated channel, so those vessels strike at their transit speed. List every channel in `site.channels`, "
            "with its edges measured like the piers."
        )
        found.append(Doubt(text, outside))
    stated = site.crossing_angle
    if stated is not None and observed_angle is not None and abs(abs(stated) - abs(observed_angle)) > 2 * OBLIQUE:
        text = (
            f"The stated crossing angle of {abs(math.degrees(stated)):.0f}° is used, but in the AIS vessels cross "
            f"{abs(math.degrees(observed_angle)):.0f}° off square."
        )
        found.append(Doubt(text))
    return found


def method_doubts(assessment: Assessment, traffic: Traffic, site: Site, observed_angle: float | None) -> list[Doubt]:
    """Those of Method II. `observed_angle` is the AIS's median φ."""
    found = []
    if not assessment.collisions.any():
        text = (
            "No vessel can reach any pier, so every frequency is zero: each is shielded, in shallow water, too high, "
            "or over three vessel lengths from the paths. Check that piers and paths are measured from the same point."
        )
        found.append(Doubt(text))
    if assessment.collapse_frequency is None and assessment.at_least > assessment.limit:
        text = "The piers that could be assessed exceed the limit by themselves, whatever the others can resist."
        found.append(Doubt(text))
    if (check := assessment.minimum_impact) and check.verdict == "fails":
        found.append(Doubt(f"The bridge does not meet the minimum design impact, whatever its AF. {check.text}"))
    cruising = (traffic.unknown == PASSENGER) & (traffic.fleet.deadweight < 0.5 * traffic.fleet.displacement)
    if cruising.any() and assessment.collisions_by_class[:, cruising].sum() > 0.05 * assessment.collisions.sum():
        text = (
            "A passenger ship carries little deadweight for its mass, and the formula for the force came from cargo "
            "ships, so its force may be understated by half. Setting `vessels.passenger_as` takes it from displacement."
        )
        found.append(Doubt(text, cruising))
    return [
        *found,
        *_site_doubts(assessment, traffic, site, observed_angle),
        *traffic_doubts(traffic, assessment.crossing),
    ]
