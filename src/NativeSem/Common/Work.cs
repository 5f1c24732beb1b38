using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace NativeSem;

/// <summary>
/// Called on the caller's thread, about ten times a second, during a long call. <paramref name="total"/> is 0 where
/// the length of the step is not known. Return false to cancel.
/// </summary>
public delegate bool ProgressCallback(string step, long done, long total);

/// <summary>The threads, spare memory, progress and cancellation of one call.</summary>
internal sealed class Work
{
    /// <summary>Below this many operations a loop is not worth waking another thread.</summary>
    private const double ParallelCost = 1e7;

    private readonly Watch watch;

    public Work(int threads, ProgressCallback? progress = null)
        : this(threads, new Watch(progress), new SpareArrays()) { }

    private Work(int threads, Watch watch, SpareArrays? spares) =>
        (Threads, this.watch, Spares) = (threads, watch, spares);

    /// <summary>One thread, and nobody watching.</summary>
    public static Work Quiet { get; } = new(1, new Watch(null), null);

    public int Threads { get; }

    /// <summary>Null for <see cref="Quiet"/>, which outlives every call.</summary>
    public SpareArrays? Spares { get; }

    /// <summary>The same call on one thread, for the body of a parallel loop.</summary>
    public Work Serial => Threads == 1 ? this : new Work(1, watch, Spares);

    /// <summary>
    /// Reports progress if it is due, and throws if the call is cancelled. Cheap, and safe on any thread.
    /// </summary>
    public void Poll() => watch.Poll();

    /// <summary>
    /// Runs the items as the step that the progress bar counts. Inside another step it is just a loop.
    /// </summary>
    public void Step(string name, int count, Action<int> body)
    {
        bool counted = watch.Begin(name, count);
        try
        {
            For(count, double.PositiveInfinity, item =>
            {
                body(item);
                if (counted)
                {
                    watch.Advance();
                }
            });
        }
        finally
        {
            if (counted)
            {
                watch.End();
            }
        }
    }

    /// <summary>The results of independent items, which <see cref="For"/> runs.</summary>
    public T[] Map<T>(int count, double cost, Func<int, T> body)
    {
        var results = new T[count];
        For(count, cost, item => results[item] = body(item));
        return results;
    }

    /// <summary>
    /// Names a long step for the progress bar, unless it is part of another, until it is disposed of.
    /// </summary>
    public Named Name(string step) => new(this, watch.Name(step));

    /// <summary>
    /// Runs independent items, on several threads if they cost about <paramref name="cost"/> operations in all. The
    /// items must not depend on the thread count: that keeps results the same to the bit. If several throw, the first
    /// in order is rethrown.
    /// </summary>
    public void For(int count, double cost, Action<int> body)
    {
        int threads = cost < ParallelCost ? 1 : Math.Min(Threads, count);
        if (threads <= 1)
        {
            for (int item = 0; item < count; item++)
            {
                if (cost >= ParallelCost)
                {
                    Poll();
                }

                body(item);
            }

            return;
        }

        var loop = new Loop(count, body, watch);
        HelperThreads.Offer(loop.Execute, threads - 1);
        loop.Execute();
        loop.Join();
    }

    /// <summary>A step of unknown length.</summary>
    public readonly struct Named(Work work, bool began) : IDisposable
    {
        public void Dispose()
        {
            if (began)
            {
                work.watch.Name("");
            }
        }
    }

    // Nothing here allocates, so a lack of memory cannot end the loop while another thread is still in it.
    private sealed class Loop(int count, Action<int> body, Watch watch)
    {
        private SpinLock gate = new(enableThreadOwnerTracking: false);
        private int taken;
        private int finished;
        private volatile int failedItem = int.MaxValue;
        private Exception? failure;

        public void Execute()
        {
            while (Interlocked.Increment(ref taken) - 1 is int item && item < count)
            {
                Run(item);
                Interlocked.Increment(ref finished);
            }
        }

        // The caller's memory is borrowed, so nothing may still run when this returns, even after a failure.
        public void Join()
        {
            long start = Stopwatch.GetTimestamp();
            while (Volatile.Read(ref finished) < count)
            {
                watch.Report();
                Thread.Sleep(Stopwatch.GetElapsedTime(start).TotalMilliseconds < 10 ? 0 : 1);
            }

            // A busy helper may come to this loop much later, and must not keep the body's memory until then.
            body = null!;
            if (failure is not null)
            {
                ExceptionDispatchInfo.Throw(failure);
            }

            watch.Poll();
        }

        private void Run(int item)
        {
            try
            {
                if (item < failedItem)
                {
                    watch.Poll();
                    body(item);
                }
            }
            catch (Exception error)
            {
                bool held = false;
                gate.Enter(ref held);
                if (item < failedItem)
                {
                    (failedItem, failure) = (item, error);
                }

                gate.Exit();
            }
        }
    }

    private sealed class Watch(ProgressCallback? progress)
    {
        private readonly int caller = Environment.CurrentManagedThreadId;
        private long lastReport = Stopwatch.GetTimestamp();
        private volatile bool cancelled;
        private string step = "";
        private long done;
        private long total;

        private bool OnCaller => progress is not null && Environment.CurrentManagedThreadId == caller;

        public bool Begin(string name, int count)
        {
            if (!OnCaller || total > 0)
            {
                return false;
            }

            (step, done, total) = (name, 0, count);
            Report(always: true);
            return true;
        }

        public bool Name(string name)
        {
            bool free = OnCaller && total == 0 && (step.Length == 0 || name.Length == 0);
            step = free ? name : step;
            return free;
        }

        public void Advance() => Interlocked.Increment(ref done);

        public void End()
        {
            Report(always: true);
            (step, done, total) = ("", 0, 0);
        }

        public void Poll()
        {
            Report();
            if (cancelled)
            {
                throw new OperationCanceledException("The call was cancelled.");
            }
        }

        public void Report(bool always = false)
        {
            if (OnCaller && !cancelled && (always || Stopwatch.GetElapsedTime(lastReport).TotalMilliseconds >= 100))
            {
                try
                {
                    cancelled = !progress!(step, Interlocked.Read(ref done), total);
                }
                catch (Exception)
                {
                    cancelled = true;
                }

                lastReport = Stopwatch.GetTimestamp();
            }
        }
    }
}
