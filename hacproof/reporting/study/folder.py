"""Write a finished study as a folder: its report, figures, tables and a JSON summary."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path

from hacproof.io.json_writer import json_text
from hacproof.io.writing import csv_text, read_versioned
from hacproof.model.errors import InputError
from hacproof.reporting.bundle import image_files, write_files
from hacproof.reporting.document import Block, Bullets, Document, Heading, Paragraph, numbered
from hacproof.reporting.study.curves import curve_pictures
from hacproof.reporting.study.maps import map_picture, perturbations_picture
from hacproof.reporting.study.tables import claims_table, level_tables, replicate_figures
from hacproof.reporting.views import csv, markdown
from hacproof.study.claims import CLAIMS
from hacproof.study.contact_map import ContactMap
from hacproof.study.reproduction import Claim
from hacproof.study.summary import SUITS_FROM, Summary

FORMAT, FORMAT_VERSION = "hacproof-study-summary", 1
REPORT, SUMMARY = "study.md", "summary.json"


@dataclass(frozen=True, eq=False)
class StudyReport:
    title: str
    credit: str | None
    contacts: ContactMap
    summary: Summary
    control: Summary  # of the map with its bins shuffled

    @property
    def conclusion(self) -> str:
        summary = self.summary
        if summary.constraint_suits is None:
            return "Whether the order constraint suits this map is undecided: neither method finds clusters in it."
        return (
            f"The order constraint {'suits' if summary.constraint_suits else 'does not suit'} this map: at "
            f"{summary.reference_count} clusters, OCHAC's inertia between clusters is {summary.kept_separation:.1%} "
            f"of HAC's, against {self.control.kept_separation:.1%} with the bins shuffled. "
            f"Our rule of thumb asks for {SUITS_FROM:.0%}."
        )

    @property
    def findings(self) -> list[str]:
        """On the map as it is."""
        level = self.summary.original
        shift, gamma = level.shift[0], level.gamma
        return [
            f"diagonal shift: {shift:.6g}" if shift else "diagonal shift: none needed",
            f"total inertia: {level.ochac.ess_at(1)[0]:.6g}",
            f"clusters by the broken stick: HAC {level.hac.selected[0]}, OCHAC {level.ochac.selected[0]}",
            f"reversals of OCHAC's linkage: {level.ochac.reversed['linkage'].sum()}",
            f"Baker's gamma: {gamma['cophenetic'][0]:.4f} by cophenetic distance, {gamma['steps'][0]:.4f} by step",
        ]

    @property
    def verdicts(self) -> dict[str, int]:
        """How many trees got each verdict on their merges, the control's included."""
        return dict(sorted((self.summary.verdicts + self.control.verdicts).items()))

    @property
    def verification(self) -> str:
        counts = ", ".join(f"{count:,} {verdict}" for verdict, count in self.verdicts.items())
        if set(self.verdicts) <= {"exact", "rounding"}:
            return f"The merges of every tree passed hacproof verify: {counts}."
        return f"Not every tree is known to be right. The verdicts of hacproof verify on their merges: {counts}."

    def __str__(self) -> str:
        return "\n  ".join(["the original map:", *self.findings]) + f"\n{self.verification}\n{self.conclusion}"

    def to_json(self) -> dict[str, object]:
        summary = self.summary
        figures = replicate_figures(summary.original, summary.reference_count)
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "title": self.title,
            "credit": self.credit,
            "data": self.contacts.fingerprint(),
            "bins": summary.n,
            "notes": list(self.contacts.notes),
            "settings": asdict(summary.settings),
            "reference_count": summary.reference_count,
            "kept_separation": _or_none(summary.kept_separation),
            "control_kept_separation": _or_none(self.control.kept_separation),
            "constraint_suits": summary.constraint_suits,
            "verdicts": self.verdicts,
            "original": {name: values[0] for name, values in figures.items()},
            "claims": [
                {"name": claim.name, **_outcome(claim, summary), "control": _outcome(claim, self.control)}
                for claim in CLAIMS
            ],
        }

    def write(self, folder: Path) -> None:
        document = Document(self.title, numbered(self._blocks()))
        files: dict[str, str | bytes] = {
            SUMMARY: json_text(self.to_json()),  # it goes first, as it marks the other files as ours
            **image_files(document, ["png", "pdf"]),
            **{f"tables/{table.name}.csv": csv.table(table) for table in document.tables},
            "tables/replicates.csv": self._replicates_csv(),
            REPORT: markdown.document(document, "png"),
        }
        write_files(folder, files)

    def _blocks(self) -> list[Block]:
        contacts, summary, settings = self.contacts, self.summary, self.summary.settings
        return [
            Paragraph(self.conclusion),
            Bullets(self.findings),
            Paragraph(self.verification),
            Heading("Data and method"),
            Paragraph(
                "This repeats Section 5 of Randriamihamison, Vialaneix and Neuvial (arXiv 1909.10923v1; the journal "
                "version was not compared). The map is not the paper's, which was chromosome 3 of human embryonic "
                "stem cells in 4,864 bins, balanced and log-transformed. A claim that differs here may hold there."
            ),
            Bullets(
                [
                    *([f"Data: {self.credit}"] if self.credit else []),
                    f"{contacts.n:,} bins; {len(contacts.values):,} of the {contacts.entries:,} entries on and above "
                    "the diagonal are not 0.",
                    *(f"In reading the map: {note}." for note in contacts.notes),
                    "HAC is Ward's method with no constraint. OCHAC merges only neighbours along the chromosome.",
                    "A step has four heights: its linkage m, which is what it adds to the inertia; ESS, the total "
                    "inertia within clusters; the new cluster's inertia I; and that per bin, mean I. A reversal is a "
                    "step lower than the step before. NMI is the normalized mutual information of two cuts.",
                    "A swap exchanges two entries that are not both 0. A level is the share of the non-zero entries "
                    "expected to take part in a swap; the paper does not say how it counts.",
                    f"Replicates per level: {settings.replicates}, from seed {settings.seed}. "
                    "The original map is run once.",
                    "The control is the whole study again, on the map with its bins in one random order. That keeps "
                    "the clusters and destroys their contiguity.",
                    "Where a squared dissimilarity is negative, the diagonal is raised, as in the paper's Section 5.1, "
                    "by the amount that adjclust uses. That changes no merge, but it adds to every height, and so "
                    "bears on the cuts and the gains.",
                ]
            ),
            Heading("The paper's claims"),
            claims_table(summary, self.control),
            Heading("Tables"),
            *level_tables(summary, self.control),
            Heading("Figures"),
            map_picture(contacts),
            perturbations_picture(contacts, settings),
            *curve_pictures(summary),
        ]

    def _replicates_csv(self) -> str:
        rows = []
        for level in self.summary.levels:
            figures = replicate_figures(level, self.summary.reference_count)
            rows += [[level.level, number, *row] for number, row in enumerate(zip(*figures.values(), strict=True), 1)]
        return csv_text([["level", "replicate", *figures], *rows])


def _outcome(claim: Claim, summary: Summary) -> dict[str, str]:
    measured, verdict = claim.trial.on(summary.levels)
    return {"verdict": verdict, "measured": measured}


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def require_room(folder: Path) -> None:
    """Refuse a folder in which writing a report would replace files that are not an earlier report."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    if taken := [name for name in (SUMMARY, REPORT, "figures", "tables") if (folder / name).exists()]:
        try:
            read_versioned(folder / SUMMARY, FORMAT, FORMAT_VERSION)
        except (InputError, OSError) as error:
            raise InputError(
                f"{folder / taken[0]} would be replaced, and is not from an earlier study ({error}); "
                "choose another folder"
            ) from None
