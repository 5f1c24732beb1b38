using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace NativeSem;

/// <summary>
/// The threads that all calls share. .NET's pool would end the process when it cannot start one, as under a limit on
/// processes or address space; here the caller just does more of the work itself.
/// </summary>
internal static class HelperThreads
{
    /// <summary>Loops come in quick succession, and waking a thread takes longer than many of them.</summary>
    private static readonly TimeSpan Alert = TimeSpan.FromMicroseconds(300);

    private static readonly Queue<Action> Jobs = [];
    private static readonly SemaphoreSlim Waiting = new(0);
    private static int started;

    /// <summary>
    /// Offers a job to that many threads. Any of them may start it late or never, and it must not throw.
    /// </summary>
    public static void Offer(Action job, int threads)
    {
        lock (Jobs)
        {
            try
            {
                for (int helper = 0; helper < Math.Min(threads, Environment.ProcessorCount); helper++)
                {
                    if (helper == started)
                    {
                        new Thread(Serve) { IsBackground = true, Name = "NativeSem" }.UnsafeStart();
                        started++;
                    }

                    Jobs.Enqueue(job);
                    Waiting.Release();
                }
            }
            catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
            {
                // This is how .NET reports a thread that the system refuses.
            }
        }
    }

    private static void Serve()
    {
        try
        {
            while (true)
            {
                RunNext();
            }
        }
        catch (OutOfMemoryException)
        {
            // The callers do without this thread.
        }
    }

    // A method of its own, so that a waiting thread does not keep its last job's memory alive.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void RunNext()
    {
        long idleSince = Stopwatch.GetTimestamp();
        while (Waiting.CurrentCount == 0 && Stopwatch.GetElapsedTime(idleSince) < Alert)
        {
            Thread.Yield();
        }

        Waiting.Wait();
        Action job;
        lock (Jobs)
        {
            job = Jobs.Dequeue();
        }

        job();
    }
}
