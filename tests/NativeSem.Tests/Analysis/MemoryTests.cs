using NativeSem.Analysis;

namespace NativeSem.Tests;

public sealed class MemoryTests : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory().FullName;

    public void Dispose() => Directory.Delete(root, recursive: true);

    [Theory]
    [InlineData("0::/", "memory.max", "2000", 2000)]
    [InlineData("0::/slurm/job/step", "slurm/job/memory.max", "3000", 3000)]
    [InlineData("3:cpu:/a\n4:memory:/docker/abc", "memory/memory.limit_in_bytes", "4000", 4000)]
    [InlineData("0::/", "memory.max", "max", double.PositiveInfinity)]
    public void The_cap_of_a_control_group_or_of_one_above_it_is_found(
        string groups,
        string file,
        string text,
        double cap
    )
    {
        Directory.CreateDirectory(Path.GetDirectoryName($"{root}/{file}")!);
        File.WriteAllText($"{root}/{file}", text + "\n");
        File.WriteAllText($"{root}/groups", groups + "\n");
        Assert.Equal(cap, ContainerMemory.Cap($"{root}/groups", root));
    }

    [Fact]
    public void What_the_host_holds_counts_against_a_cap_and_our_own_heap_does_not()
    {
        Assert.Equal(400, MemoryBudget.Available(heapLimit: 1500, cap: 2000, resident: 1700, heap: 100));
        Assert.Equal(
            1500,
            MemoryBudget.Available(heapLimit: 1500, cap: double.PositiveInfinity, resident: 1700, heap: 100)
        );
    }
}
