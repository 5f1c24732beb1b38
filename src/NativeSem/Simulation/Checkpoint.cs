using System.Text;

namespace NativeSem.Simulation;

/// <summary>
/// A study's finished replications on disk: a header line, then a line for each. Lines are only appended, so a kill can
/// tear only the last, which is dropped. Users keep these files, so later releases must read this format.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    public const int Format = 1;

    private const string Mark = "{\"nativesem.study\":";

    private readonly FileStream file;
    private readonly string path;

    /// <summary>Opens or creates the file, and holds it against other studies.</summary>
    public Checkpoint(string path)
    {
        this.path = path;
        file = Guarded(Open);
        try
        {
            byte[] start = new byte[Math.Min(file.Length, 512)];
            Guarded(() => file.ReadAtLeast(start, start.Length));
            string text = Encoding.UTF8.GetString(start);
            if (!(text.StartsWith(Mark, StringComparison.Ordinal) || Mark.StartsWith(text, StringComparison.Ordinal)))
            {
                throw new SemException($"The file '{path}' is not a study checkpoint. Choose another path.");
            }

            (Design, Seed) = text.Contains('\n') ? ReadHeader(text[..text.IndexOf('\n')]) : (null, null);
            Guarded(DropTornLine);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The fingerprint of the study's design, or null for a new file.</summary>
    public string? Design { get; }

    public long? Seed { get; }

    /// <summary>Ties a new file to a study, or refuses one that belongs to another.</summary>
    public void Claim(string design, long seed)
    {
        if (Design is null)
        {
            Append([FormattableString.Invariant($"{Mark}{Format},\"design\":\"{design}\",\"seed\":{seed}}}")]);
        }
        else if (Design != design || Seed != seed)
        {
            throw new SemException(
                $"The checkpoint '{path}' belongs to a study with another {(Design != design ? "design" : "seed")}. "
                    + "Delete it, or choose another path."
            );
        }
    }

    public List<Replication> Read() =>
        Guarded(() =>
        {
            file.Position = 0;
            using var reader = new StreamReader(
                file,
                Encoding.UTF8,
                detectEncodingFromByteOrderMarks: false,
                1 << 16,
                leaveOpen: true
            );
            List<Replication> found = [];
            _ = reader.ReadLine();
            while (reader.ReadLine() is string line)
            {
                found.Add(Condition.Within($"the checkpoint '{path}'", () => Replication.Parse(line)));
            }

            return found;
        });

    public void Append(IEnumerable<string> lines)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n")));
        lock (file)
        {
            Guarded(() =>
            {
                file.Seek(0, SeekOrigin.End);
                file.Write(bytes);
                return true;
            });
        }
    }

    public void Dispose() => file.Dispose();

    // Sync clients and virus scanners hold a file for a moment, so a lock is waited for, for five seconds in all.
    private FileStream Open()
    {
        for (int pause = 10; ; pause *= 2)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
            }
            catch (IOException error) when (pause <= 2560 && IsLock(error))
            {
                Thread.Sleep(pause);
            }
        }
    }

    // Windows' sharing and lock violations, and EWOULDBLOCK.
    private static bool IsLock(IOException error) =>
        OperatingSystem.IsWindows()
            ? (error.HResult & 0xFFFF) is 32 or 33
            : error.HResult == (OperatingSystem.IsLinux() ? 11 : 35);

    private (string?, long?) ReadHeader(string line)
    {
        Options header = Options.Parse(line);
        return header.Whole("nativesem.study") == Format
            ? (header.Text("design") ?? "", header.Seed())
            : throw new SemException(
                $"The checkpoint '{path}' was written by a later version of NativeSem. Upgrade it."
            );
    }

    private bool DropTornLine()
    {
        long end = file.Length;
        for (; end > 0; end--)
        {
            file.Position = end - 1;
            if (file.ReadByte() == '\n')
            {
                break;
            }
        }

        file.SetLength(end);
        return true;
    }

    private T Guarded<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw new SemException($"The checkpoint '{path}' cannot be used: {error.Message}");
        }
    }
}
