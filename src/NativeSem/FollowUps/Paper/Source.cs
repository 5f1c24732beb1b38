namespace NativeSem.FollowUps;

/// <summary>A work that a report cites: its short form in the text, and its entry in the references.</summary>
internal sealed record Source(string Short, string Entry)
{
    public static readonly Source Fiml = new(
        "Arbuckle, 1996",
        "Arbuckle, J. L. (1996). Full information estimation in the presence of incomplete data. In G. A. Marcoulides "
            + "and R. E. Schumacker (Eds.), Advanced structural equation modeling. Erlbaum."
    );
    public static readonly Source Correlates = new(
        "Graham, 2003",
        "Graham, J. W. (2003). Adding missing-data-relevant variables to FIML-based structural equation models. "
            + "Structural Equation Modeling, 10, 80-100."
    );
    public static readonly Source TwoStage = new(
        "Savalei and Bentler, 2007",
        "Savalei, V., and Bentler, P. M. (2007). A two-stage ML approach to missing data: Theory and application to "
            + "auxiliary variables. UCLA Department of Statistics Papers."
    );
    public static readonly Source Items = new(
        "Savalei and Rhemtulla, 2017",
        "Savalei, V., and Rhemtulla, M. (2017). Normal theory GLS estimator for missing data: An application to "
            + "item-level missing data and a comparison to two-stage ML. Frontiers in Psychology, 8, 767."
    );
    public static readonly Source Corrections = new(
        "Zhang, 2020",
        "Zhang, X. (2020). Examining how missing data affect approximate fit indices in structural equation modelling "
            + "under different estimation methods. PhD thesis, University of British Columbia."
    );
    public static readonly Source Rubin = new(
        "Rubin, 1987",
        "Rubin, D. B. (1987). Multiple imputation for nonresponse in surveys. Wiley."
    );
    public static readonly Source PooledMoments = new(
        "Chung, 2019",
        "Chung, S. (2019). Alternative multiple imputation inference for categorical structural equation modeling. "
            + "PhD thesis, UCLA."
    );
    public static readonly Source Ordinal = new(
        "Muthén, 1984",
        "Muthén, B. (1984). A general structural equation model with dichotomous, ordered categorical, and continuous "
            + "latent variable indicators. Psychometrika, 49, 115-132."
    );
    public static readonly Source Residual = new(
        "Browne, 1984",
        "Browne, M. W. (1984). Asymptotically distribution-free methods for the analysis of covariance structures. "
            + "British Journal of Mathematical and Statistical Psychology, 37, 62-83."
    );
    public static readonly Source SmallResidual = new(
        "Yuan and Bentler, 1998",
        "Yuan, K.-H., and Bentler, P. M. (1998). Normal theory based test statistics in structural equation "
            + "modelling. British Journal of Mathematical and Statistical Psychology, 51, 289-309."
    );
    public static readonly Source Scaled = new(
        "Satorra and Bentler, 1994",
        "Satorra, A., and Bentler, P. M. (1994). Corrections to test statistics and standard errors in covariance "
            + "structure analysis. In A. von Eye and C. C. Clogg (Eds.), Latent variables analysis. Sage."
    );
    public static readonly Source ScaledByScores = new(
        "Yuan and Bentler, 2000",
        "Yuan, K.-H., and Bentler, P. M. (2000). Three likelihood-based methods for mean and covariance structure "
            + "analysis with nonnormal missing data. Sociological Methodology, 30, 165-200."
    );
    public static readonly Source Shifted = new(
        "Asparouhov and Muthén, 2010",
        "Asparouhov, T., and Muthén, B. (2010). Simple second order chi-square correction. Mplus technical appendix."
    );
    public static readonly Source Robust = new(
        "Brosseau-Liard, Savalei and Li, 2012",
        "Brosseau-Liard, P. E., Savalei, V., and Li, L. (2012). An investigation of the sample performance of two "
            + "nonnormality corrections for RMSEA. Multivariate Behavioral Research, 47, 904-930."
    );
    public static readonly Source RobustOrdinal = new(
        "Savalei, 2021",
        "Savalei, V. (2021). Improving fit indices in structural equation modeling with categorical data. "
            + "Multivariate Behavioral Research, 56, 390-407."
    );
    public static readonly Source BollenStine = new(
        "Bollen and Stine, 1992",
        "Bollen, K. A., and Stine, R. A. (1992). Bootstrapping goodness-of-fit measures in structural equation "
            + "models. Sociological Methods and Research, 21, 205-229."
    );
    public static readonly Source D2 = new(
        "Li, Meng, Raghunathan and Rubin, 1991",
        "Li, K.-H., Meng, X.-L., Raghunathan, T. E., and Rubin, D. B. (1991). Significance levels from repeated "
            + "p-values with multiply-imputed data. Statistica Sinica, 1, 65-92."
    );
    public static readonly Source D3 = new(
        "Meng and Rubin, 1992",
        "Meng, X.-L., and Rubin, D. B. (1992). Performing likelihood ratio tests with multiply-imputed data sets. "
            + "Biometrika, 79, 103-111."
    );
    public static readonly Source D4 = new(
        "Chan and Meng, 2022",
        "Chan, K. W., and Meng, X.-L. (2022). Multiple improvements of multiple imputation likelihood ratio tests. "
            + "Statistica Sinica, 32, 1489-1514."
    );
}
