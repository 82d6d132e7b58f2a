use base64::Engine;

use super::axis::{Axis, AxisChoice};
use super::frame::{Frame, Size};
use super::{Image, Page, Plot, Section, Table};

fn html(plot: Plot) -> String {
    Page::new("").section(Section::new("").plot(plot)).html()
}

fn ticks(low: f64, high: f64, unit: &str, log: bool) -> (String, String) {
    let choice = AxisChoice {
        name: "x".into(),
        unit: unit.into(),
        log,
        ..AxisChoice::default()
    };
    let ticks = Axis::spanning(&choice, &[low, high], 0.0).ticks(&choice, 5.0);
    let labels: Vec<_> = ticks.marks.into_iter().map(|(_, label)| label).collect();
    (ticks.title, labels.join(" "))
}

#[test]
fn tick_labels_are_short_and_distinct_at_any_scale() {
    let cases = [
        (
            5.922e9,
            5.923e9,
            "Hz",
            "x (GHz)",
            "5.9220 5.9222 5.9224 5.9226 5.9228 5.9230",
        ),
        (
            5.922_498e9,
            5.922_502e9,
            "Hz",
            "x − 5.92250 GHz (kHz)",
            "−2 −1 0 1 2",
        ),
        (0.0, 2e-6, "s", "x (µs)", "0.0 0.5 1.0 1.5 2.0"),
        (-1e-6, 1e-6, "", "x (×10⁻⁶)", "−1.0 −0.5 0.0 0.5 1.0"),
        (1.0, 3.0, "", "x", "1 2 3"),
        (-90.0, -10.0, "dB", "x (dB)", "−80 −60 −40 −20"),
    ];
    for (low, high, unit, title, labels) in cases {
        assert_eq!(ticks(low, high, unit, false), (title.into(), labels.into()));
    }
}

#[test]
fn logarithmic_ticks_fall_on_decades() {
    assert_eq!(ticks(1.0, 1e3, "", true).1, "1 10 100 1000");
    assert_eq!(ticks(1e-8, 1.0, "", true).1, "10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰");
}

#[test]
fn names_from_files_stay_text_everywhere() {
    let name = "\"><script>&";
    let plot = Plot::new(name)
        .x_axis(name, name)
        .y_axis(name, name)
        .x_names([name])
        .line(name, [(0.0, 0.0), (1.0, 1.0)])
        .label(name, (0.5, 0.5))
        .image(Image::camera(1, [1.0]).colour_bar(name, name));
    let section = Section::new(name)
        .text(name)
        .table(Table::new([name]).row([name]))
        .plot(plot.clone())
        .grid([plot]);
    let page = Page::new(name).subtitle(name).loss(name).warning(name);
    let html = page.headline(name, name).section(section).html();

    assert!(html.contains("script"));
    assert!(!html.contains("<script"));
}

#[test]
fn the_banner_appears_only_for_simulated_input() {
    let page = |simulated| Page::new("Run").simulated_input(simulated).html();

    assert!(page(true).contains("Simulated input"));
    assert!(!page(false).contains("Simulated input"));
}

#[test]
fn empty_constant_and_extreme_data_give_finite_drawings() {
    let (tiny, next) = (f64::from_bits(1), 1.0 + f64::EPSILON);
    let values = [
        0.0,
        -1.0,
        1.0,
        next,
        tiny,
        1e-140,
        1e140,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let mut plots = vec![Plot::new(""), Plot::new("").image(Image::camera(0, []))];
    for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
        let plot = Plot::new("")
            .line("", [(a, a), (b, b)])
            .points("", [(a, b)])
            .error_bars("", [(a, a, b)])
            .histogram("", &[a, b], [b, a])
            .boundary("", a, b, a)
            .ray("", (a, b), (b, a))
            .vertical("", a);
        let image = Image::heat_map(2, [a, b, a], (a, b), (b, a));
        plots.extend([
            plot.clone().log_x().log_y(),
            plot.clone().equal_aspect(),
            plot.clone().x_range(a, b).y_range(b, a),
            plot.clone().image(image.clone()).equal_aspect(),
            plot.clone().image(image.log()),
            plot,
        ]);
    }

    for plot in plots {
        let html = html(plot.clone());
        let finite = !html.contains("NaN") && !html.contains("inf");
        assert!(finite && html.len() < 50_000, "{plot:?}");
    }
}

#[test]
fn a_thinned_line_keeps_a_spur_of_one_sample() {
    let spectrum = (0..200_000).map(|bin| (f64::from(bin), f64::from(bin == 77_777)));
    let html = html(Plot::new("").line("", spectrum).y_range(0.0, 2.0));

    assert!(html.contains(",1400 "), "no vertex at half the height");
    assert!(html.len() < 60_000);
}

#[test]
fn a_large_cloud_is_sampled_and_says_so() {
    let cloud = (0..200_000).map(|shot| (f64::from(shot), 0.0));
    let html = html(Plot::new("").points("", cloud));

    assert!((5900..6100).contains(&html.matches("<circle").count()));
    assert!(html.contains("a sample of about 6000 points"));
}

#[test]
fn camera_pixels_are_square_and_count_from_the_top_left() {
    let plot = Plot::new("").image(Image::camera(4, [0.0; 8]));
    let frame = Frame::new(&plot, Size::HALF);
    let side = frame.area.width / 4.0;

    assert_eq!(frame.place((0.5, 0.5)), Some((0.0, 0.0)));
    assert_eq!(frame.place((1.5, 2.5)), Some((side, 2.0 * side)));
}

#[test]
fn an_image_spans_the_palette_and_leaves_missing_cells_blank() {
    let encoded = Image::camera(2, [10.0, 20.0, 30.0, f64::NAN]).png();
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded);
    let decoder = png::Decoder::new(std::io::Cursor::new(bytes.unwrap()));
    let mut shades = [0; 4];
    decoder
        .read_info()
        .unwrap()
        .next_frame(&mut shades)
        .unwrap();

    assert_eq!(shades, [0, 127, 254, 255]);
}

#[test]
fn a_terminal_table_aligns_text_left_and_numbers_right() {
    let table = Table::new(["Block", "Time"])
        .row(["queue", "12 µs"])
        .row(["sum", "3 µs"])
        .row(["a\nb"]);

    assert_eq!(
        table.to_string(),
        "Block   Time\n-----  -----\nqueue  12 µs\nsum     3 µs\na b\n"
    );
}
