namespace NativeSem;

/// <summary>The cap that a Linux container or a batch job puts on this process's memory.</summary>
internal static class ContainerMemory
{
    /// <summary>The lowest cap of the process's control groups and those above them, in bytes, or infinity.</summary>
    /// <param name="membership">The file that lists those groups.</param>
    /// <param name="mount">The folder of their tree.</param>
    public static double Cap(string membership = "/proc/self/cgroup", string mount = "/sys/fs/cgroup")
    {
        double least = double.PositiveInfinity;
        foreach (string[] entry in Lines(membership).Select(line => line.Split(':', 3)))
        {
            // Version 2 names no controller. In a container the tree may start at the group itself.
            if (
                entry is [_, string controllers, string group]
                && (controllers.Length == 0 || controllers.Split(',').Contains("memory"))
            )
            {
                (string tree, string file) =
                    controllers.Length == 0 ? (mount, "memory.max") : ($"{mount}/memory", "memory.limit_in_bytes");
                for (string? folder = group; folder is not null; folder = Path.GetDirectoryName(folder))
                {
                    least =
                        Lines($"{tree}{folder}/{file}") is [string text] && ulong.TryParse(text, out ulong bytes)
                            ? Math.Min(least, bytes)
                            : least;
                }
            }
        }

        return least;
    }

    private static string[] Lines(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllLines(path) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
