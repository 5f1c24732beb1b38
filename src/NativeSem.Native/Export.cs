using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace NativeSem.Native;

/// <summary>The core's one symbol. Only the front library calls it.</summary>
internal static unsafe class Export
{
    /// <summary>
    /// Gives null if even a message finds no memory, and for the null request that starts the runtime.
    /// </summary>
    [UnmanagedCallersOnly(EntryPoint = "nsem_core_call")]
    public static RawResult* Call(RawRequest* request)
    {
        RawResult* result = null;
        try
        {
            if (request is not null)
            {
                using var use = new HeapUse();
                result = Answer(request);
            }
        }
        catch (Exception)
        {
            // An exception that left an export would end the host.
        }

        return result;
    }

    // Not inlined, so that nothing of the call is reachable when the heap is trimmed.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static RawResult* Answer(RawRequest* request)
    {
        try
        {
            TableSet tables = Engine.Run(
                Input.Text(request->Operation, "The operation"),
                Input.Options(request->Options, request->Model),
                Input.Tables(request->Tables, request->TableCount),
                Progress(request)
            );
            return ResultBlock.Write(Status.Ok, "", tables, request->Allocate);
        }
        catch (Exception error)
        {
            (Status status, string message) = Describe(error);
            return ResultBlock.Write(status, message, [], request->Allocate);
        }
    }

    private static (Status, string) Describe(Exception error) =>
        error switch
        {
            SemException => (Status.Refused, error.Message),
            OperationCanceledException => (Status.Cancelled, "The call was cancelled."),
            OutOfMemoryException or { InnerException: OutOfMemoryException } => (
                Status.OutOfMemory,
                "There is not enough memory for this call."
            ),
            _ => (Status.Internal, $"This is a bug in NativeSem; please report it. {error}"),
        };

    private static ProgressCallback? Progress(RawRequest* request) =>
        request->Progress is null
            ? null
            : (step, done, total) =>
            {
                fixed (byte* name = Encoding.UTF8.GetBytes(step + '\0'))
                {
                    return request->Progress(request->User, name, done, total) == 0;
                }
            };
}
