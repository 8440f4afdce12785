using DecisionOpt.Numerics;

namespace DecisionOpt.Tests.Numerics;

public class VertexPolyhedronTests
{
    [Fact]
    public void A_cube_cut_through_three_corners_falls_into_a_tetrahedron_and_the_rest()
    {
        var cube = VertexPolyhedron.Orthant([0, 0, 0], [1, 1, 1]).Below([1, 0, 0, -1])!.Below([0, 1, 0, -1])!.Below([0, 0, 1, -1])!;

        var (tip, rest) = cube.Split([1, 1, 1, -1]);

        (cube.Count, rest!.Count).Should().Be((8, 7));
        Generators(tip!).Should().BeEquivalentTo("0 0 0 1", "1 0 0 1", "0 1 0 1", "0 0 1 1");
        cube.Below([1, 1, 1, -3]).Should().BeSameAs(cube);
        cube.Below([1, 1, 1, 0.5]).Should().BeNull();
    }

    [Fact]
    public void Rays_are_cut_like_vertices()
    {
        var wedge = VertexPolyhedron.Orthant([1, 0], [1, -1]).Below([-1, -2, -1])!;

        Generators(wedge).Should().BeEquivalentTo("1 0 1", "1 -1 1", "1 0 0", "1 -0.5 0");
    }

    [Fact]
    public void A_polygon_may_have_more_sides_than_a_word_has_bits()
    {
        var polygon = Enumerable.Range(0, 150).Select(side => 2 * Math.PI * side / 150)
            .Aggregate(VertexPolyhedron.Orthant([-5, -5], [1, 1]), (shape, angle) => shape.Below([Math.Cos(angle), Math.Sin(angle), -1])!);

        polygon.Count.Should().Be(150);
        polygon.Center(0).Should().OnlyContain(coordinate => Math.Abs(coordinate) < 1e-12);
    }

    private static IEnumerable<string> Generators(VertexPolyhedron shape) => Enumerable.Range(0, shape.Count)
        .Select(generator => string.Join(' ', shape[generator].ToArray().Select(value => FormattableString.Invariant($"{value + 0.0}"))));
}
