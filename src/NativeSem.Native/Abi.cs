using System.Runtime.InteropServices;

namespace NativeSem.Native;

/// <summary>The statuses of nativesem.h that the core returns.</summary>
internal enum Status
{
    Ok = 0,
    Refused = 1,
    Cancelled = 2,
    OutOfMemory = 3,
    Internal = 5,
}

/// <summary>nsem_column of nativesem.h.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct RawColumn
{
    public byte* Name;
    public double* Values;
    public byte** Levels;
    public int LevelCount;
    public ColumnKind Kind;
}

/// <summary>nsem_table of nativesem.h.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct RawTable
{
    public byte* Name;
    public RawColumn* Columns;
    public long Rows;
    public int ColumnCount;
    public TableShape Shape;
}

/// <summary>nsem_result of loader.h: the head of a result's block.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct RawResult
{
    public long Size;
    public byte* Message;
    public RawTable* Tables;
    public int TableCount;
    public Status Status;
}

/// <summary>core_request of loader.h.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct RawRequest
{
    public byte* Operation;
    public byte* Options;
    public byte* Model;
    public RawTable* Tables;
    public delegate* unmanaged<void*, byte*, long, long, int> Progress;
    public void* User;
    public delegate* unmanaged<nuint, void*> Allocate;
    public int TableCount;
}
