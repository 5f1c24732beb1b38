using System.Diagnostics;
using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

/// <summary>What the installed lavaan makes of every <see cref="ModelCases"/>, from one run of R.</summary>
public sealed class LavaanTables : IDisposable
{
    private const string Prelude = """
        suppressMessages(library(lavaan))
        options(warn = -1)
        set.seed(1)
        general <- rnorm(400)
        d <- data.frame(matrix(rnorm(1200), 400)[, rep(1:3, each = 3)] + general + rnorm(3600))
        names(d) <- paste0("x", 1:9)
        cuts <- list(c(-1, 1), c(-1, 1), c(-1, 0, 1), 0)
        for (i in 1:4) d[[paste0("u", i)]] <- ordered(findInterval(d[[i]], cuts[[i]]))
        d$school <- 1:2
        expand <- function(id, model, ordinal, ...) {
          table <- if (ordinal) lavaanify(model, varTable = varTable(d), ...) else lavaanify(model, ...)
          write.csv(table, paste0(id, ".csv"))
          types <- c("ov", "lv", "ov.x")
          lines <- vapply(types, function(type) paste(lavNames(table, type), collapse = " "), "")
          writeLines(lines, paste0(id, ".names"))
        }
        refit <- function(id, model, fitter, group, ...) {
          theirs <- fitter(model, d, group = group, ...)
          write.csv(parTable(theirs), paste0(id, ".fitted"))
          ours <- lavaan(read.csv(paste0(id, ".ours"), colClasses = c(label = "character")), d, group = group)
          write.csv(t(sapply(list(theirs, ours), fitMeasures, c("chisq", "df"))), paste0(id, ".fit"))
        }
        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("nativesem-syntax");

    public LavaanTables()
    {
        File.WriteAllLines(PathOf("cases.R"), [Prelude, .. ModelCases.All.SelectMany(Calls)]);
        using Process r = Process.Start(
            new ProcessStartInfo("Rscript", "cases.R")
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardError = true,
            }
        )!;
        string errors = r.StandardError.ReadToEnd();
        r.WaitForExit();
        Assert.True(r.ExitCode == 0, errors);
    }

    public Table Read(int id, string extension) => Models.FromCsv(File.ReadAllText(PathOf($"{id}.{extension}")));

    /// <summary>The observed variables, the latent ones and the covariates.</summary>
    public string[] Names(int id) => File.ReadAllLines(PathOf($"{id}.names"));

    public void Dispose() => folder.Delete(recursive: true);

    private static string Flag(bool value) => value ? "TRUE" : "FALSE";

    private static string Strings(IEnumerable<string> items) =>
        $"c({string.Join(", ", items.DefaultIfEmpty("").Select(item => $"'{item}'"))})";

    private string PathOf(string name) => Path.Combine(folder.FullName, name);

    private IEnumerable<string> Calls(ModelCase model, int id)
    {
        ModelDefaults options = model.Defaults;
        (bool growth, bool ordinal) = (options.Type == ModelType.Growth, options.Thresholds.Count > 0);
        bool means = options.Means || growth || ordinal || ModelSource.FromSyntax(model.Syntax).HasIntercepts;
        string shared = $"""
            meanstructure = {Flag(means)}, std.lv = {Flag(options.StdLv)}, orthogonal = {Flag(options.Orthogonal)},
            fixed.x = {Flag(options.FixedX)}, group.equal = {Strings(options.GroupEqual)},
            group.partial = {Strings(options.GroupPartial)}
            """;
        yield return $"""
            expand({id}, "{model.Syntax}", {Flag(ordinal)}, ngroups = {options.GroupCount}, {shared},
            auto.fix.first = {Flag(options.AutoFixFirst ?? !options.StdLv)}, auto.var = {Flag(options.AutoVar ?? true)},
            auto.fix.single = {Flag(options.AutoFixSingle ?? true)}, auto.cov.y = {Flag(options.AutoCovY ?? true)},
            auto.cov.lv.x = {Flag(options.AutoCovLvX ?? true)}, int.ov.free = {Flag(options.IntOvFree ?? !growth)},
            int.lv.free = {Flag(options.IntLvFree ?? growth)}, auto.th = TRUE, auto.delta = TRUE)
            """;
        if (model.Fits)
        {
            File.WriteAllText(PathOf($"{id}.ours"), Models.Expand(model.Syntax, options).Written().ToCsv() + "\n");
            string group = options.GroupCount > 1 ? "'school'" : "NULL";
            yield return $"""refit({id}, "{model.Syntax}", {(growth ? "growth" : "sem")}, {group}, {shared})""";
        }
    }
}
