"""The terms by which the toolbox's search finds each algorithm and example.

Both languages are always given, and not through the catalogue, since people search in the language
of their textbook whatever that of their QGIS. The search wants each typed word to be part of some
tag, so a longer form also stands for a shorter one, as "semivariogram" does for "variogram".
"""

from __future__ import annotations

import unicodedata

_OF_ALL = "geostatistics, geostatistical, geoestatística"
_KRIGING = "kriging, interpolation, interpolate, krigagem, krigar, interpolação, interpolar"
_VARIOGRAM = "semivariogram, semi-variogram, variography, semivariograma, variografia"
_PRESCRIPTION = (
    "prescription, variable rate, vra, vrt, precision agriculture, isoxml, isobus, "
    "prescrição, taxa variável, agricultura de precisão"
)
_CROSS_VALIDATION = "cross-validation, crossvalidation, validação cruzada"

# For each id, the terms that it shares with others, then its English and its Portuguese ones.
_TERMS = {
    "importtable": (
        "spreadsheet, excel, xlsx, ods, csv, text, gslib, geo-eas, laboratory, open, load",
        "planilha, tabela, importar, laudo, laboratório, abrir, carregar",
    ),
    "stackcolumns": (
        "stack, reshape, unpivot, melt, wide to long, depths, dates",
        "empilhar, colunas, linhas, profundidades, datas",
    ),
    "explore": (
        "exploratory, descriptive statistics, histogram, boxplot, outliers, normality, skewness, "
        "quantile, qq, q-q, declustering",
        "exploratória, estatística descritiva, histograma, discrepantes, normalidade, assimetria, "
        "quantil, desagrupamento",
    ),
    "variogram": (
        _VARIOGRAM,
        "experimental, empirical, semivariance, directional, anisotropy, cloud, lags, matheron",
        "empírico, semivariância, direcional, anisotropia, nuvem",
    ),
    "variogrammap": (
        _VARIOGRAM,
        "anisotropy, directional, surface",
        "anisotropia, direcional, superfície, mapa",
    ),
    "fit": (
        _VARIOGRAM,
        "fitting, nugget effect, sill, range, spherical, exponential, gaussian, matérn, "
        "anisotropy, maximum likelihood, reml, least squares",
        "ajuste, ajustar, modelo, efeito, patamar, alcance, esférico, exponencial, "
        "gaussiano, anisotropia, máxima verossimilhança, mínimos quadrados",
    ),
    "compare": (
        _VARIOGRAM,
        _CROSS_VALIDATION,
        "comparison, selection, rank, aic, akaike, idw, inverse distance, spline, interpolators",
        "comparar, comparação, seleção, modelos, inverso da distância, interpoladores",
    ),
    "dependence": (
        "autocorrelation, index, cambardella, envelope, permutation, significance",
        "dependência espacial, autocorrelação, índice, grau, ide, gde, permutação, significância",
    ),
    "validate": (
        _CROSS_VALIDATION,
        "leave-one-out, k-fold, jackknife, holdout, accuracy, error, rmse, residuals",
        "validar, acurácia, exatidão, erro, resíduos",
    ),
    "krige": (
        _KRIGING,
        "ordinary, simple, universal, block, regression, external drift, lognormal, covariates, "
        "prediction, variance, uncertainty, probability, exceedance, surface, raster, soil "
        "fertility, yield map, barriers",
        "ordinária, simples, blocos, regressão, deriva externa, covariáveis, predição, variância, "
        "incerteza, probabilidade, superfície, fertilidade do solo, mapa de produtividade, "
        "barreiras",
    ),
    "krigefeatures": (
        _KRIGING,
        "ordinary, block, prediction, polygon means, locations",
        "ordinária, blocos, predição, pontos, média de polígonos, talhões",
    ),
    "indicator": (
        _KRIGING,
        "probability, exceedance, threshold, cutoff, risk, contamination",
        "indicatriz, indicadora, indicativa, probabilidade, limiar, risco, contaminação",
    ),
    "cokrige": (
        "cokriging, co-kriging, interpolation, multivariate, coregionalisation, "
        "coregionalization, cross-variogram, secondary variable, collocated",
        "cokrigagem, co-krigagem, interpolação, multivariada, corregionalização, "
        "variograma cruzado, variável secundária",
    ),
    "krigedepths": (
        _KRIGING,
        "3d, three-dimensional, depths, soil profiles, layers, boreholes, vertical section",
        "tridimensional, profundidades, perfil, perfis do solo, camadas, sondagens, seção",
    ),
    "krigetimes": (
        _KRIGING,
        "space-time, spatiotemporal, spatio-temporal, time series, dates, monitoring, fill gaps",
        "espaço-tempo, espaço-temporal, séries temporais, datas, monitoramento, "
        "preenchimento de falhas",
    ),
    "simulate": (
        "conditional simulation, sequential gaussian, sgs, stochastic, monte carlo, realisations, "
        "realizations, random field, uncertainty, probability",
        "simular, simulação condicional, sequencial gaussiana, estocástica, realizações, "
        "incerteza, probabilidade",
    ),
    "krigerates": (
        _KRIGING,
        "poisson, binomial, counts, cases, disease, incidence, epidemiology, risk",
        "taxas, contagens, casos, doença, incidência, epidemiologia, risco",
    ),
    "survey": (
        _KRIGING,
        "ordinary, batch, all variables, soil fertility, soil analysis, nutrients, thesis, "
        "correlation, descriptive statistics, coefficient of variation, least squares",
        "ordinária, lote, todas as variáveis, levantamento, fertilidade do solo, análise de solo, "
        "nutrientes, tese, correlação, estatística descritiva, coeficiente de variação, "
        "mínimos quadrados",
    ),
    "totals": (
        "stock, volume, tonnage, biomass, carbon, forest inventory, area above a threshold",
        "totais, estoque, tonelagem, biomassa, carbono, inventário florestal, área acima do limiar",
    ),
    "plansamples": (
        "sampling design, sample size, sampling grid, network, soil",
        "planejar, amostragem, amostras, malha amostral, grade amostral, rede, solo",
    ),
    "clean": (
        "yield monitor, yield map, harvester, combine, filter, outliers, cleaning, "
        "precision agriculture",
        "limpar, limpeza, mapa de produtividade, monitor de colheita, colhedora, colheitadeira, "
        "filtrar, filtro, discrepantes, agricultura de precisão",
    ),
    "classify": (
        _PRESCRIPTION,
        "reclassify, breaks, soil fertility, fertiliser, fertilizer, lime, liming",
        "reclassificar, faixas, fertilidade do solo, adubação, calagem",
    ),
    "prescribe": (
        _PRESCRIPTION,
        "recommendation, doses, soil fertility, fertiliser, fertilizer, lime, liming, gypsum, "
        "seeding, base saturation",
        "recomendação, fórmula, fertilidade do solo, adubação, adubo, fertilizante, calagem, "
        "calcário, gessagem, gesso, semeadura, saturação por bases",
    ),
    "zones": (
        _PRESCRIPTION,
        "clustering, fuzzy c-means, k-means, zoning",
        "zonas de manejo, unidades de manejo, agrupamento, zoneamento",
    ),
    "fit_validate_krige": (
        _KRIGING,
        _VARIOGRAM,
        _CROSS_VALIDATION,
        "example, workflow, tutorial",
        "exemplo, fluxo",
    ),
    "log_to_prescription": (
        _PRESCRIPTION,
        "example, workflow, yield map, harvester",
        "exemplo, fluxo, mapa de produtividade, colheita, colhedora",
    ),
}


def tags_of(key: str) -> list[str]:
    """The tags of the algorithm or example with this id, with and without their accents."""
    terms = ", ".join([_OF_ALL, *_TERMS.get(key, ())]).split(", ")
    return list(dict.fromkeys([*terms, *map(_unaccented, terms)]))


def _unaccented(term: str) -> str:
    return unicodedata.normalize("NFKD", term).encode("ascii", "ignore").decode()
